import { decodeKorean } from "./korean.js";

export const UTF8 = "utf-8";

const STRICT_UTF8 = /* @__PURE__ */ new TextDecoder(UTF8, { fatal: true });

export const BYTE_ORDER_MARKS = [
  { start: [0xef, 0xbb, 0xbf], charset: UTF8 },
  // No platform decodes it, but it must not pass for UTF-16.
  { start: [0xff, 0xfe, 0, 0], charset: "utf-32" },
  { start: [0xff, 0xfe], charset: "utf-16" },
  { start: [0xfe, 0xff], charset: "utf-16be" },
];

/** The Windows code pages, which the Encoding standard knows only by other names. */
const CODE_PAGES: Readonly<Record<string, string>> = {
  874: "tis-620",
  932: "sjis",
  936: "gbk",
  949: "euc-kr",
  950: "big5",
};

/** The charset of a body that starts with `bytes`: by its byte-order mark, or else its content type, or else UTF-8. */
export function charsetOf(bytes: Uint8Array, type: string): string {
  const marked = BYTE_ORDER_MARKS.find(({ start }) => start.every((byte, index) => bytes[index] === byte));
  const label = marked?.charset ?? /charset[ ="']+([^ "',;]+)/i.exec(type)?.[1]?.toLowerCase() ?? UTF8;
  return CODE_PAGES[/^(?:cp|ms|windows)-?(\d+)$/.exec(label)?.[1] ?? ""] ?? label;
}

/** The text that `bytes` are in a charset, or `undefined` if they do not fit it. It throws for an unknown charset. */
export function decode(bytes: Uint8Array, charset: string): string | undefined {
  const decoder = charset === UTF8 ? STRICT_UTF8 : new TextDecoder(charset, { fatal: true });
  try {
    if (charset === UTF8) return decoder.decode(bytes);
    if (decoder.encoding === "euc-kr") return decodeKorean(bytes, decoder);
    // Streaming avoids Node 20's shortcut for windows-1252, which gets 0x80 to 0x9F wrong.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}
