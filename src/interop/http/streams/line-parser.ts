import { charsetOf, type Complain } from "../body.js";
import type { Parser } from "./read.js";
import { CR, LF, Unread } from "./unread.js";

export interface LineFormat {
  readonly maxLength: number;
  readonly contentType: string;
  /** Whether a line that is valid UTF-8 is read as that whatever the label says, as JSON is. */
  readonly prefersUtf8: boolean;
}

/** How a body's bytes make lines. */
interface Encoding {
  readonly charset: string;
  /** The bytes of a line break, and which of them holds its code. */
  readonly width: 1 | 2;
  readonly codeAt: 0 | 1;
  readonly decode: (line: Uint8Array) => string;
}

const BYTE_ORDER_MARKS = [
  [0xef, 0xbb, 0xbf],
  [0xff, 0xfe],
  [0xfe, 0xff],
];

const STRICT = { fatal: true, ignoreBOM: true };
const UTF8 = /* @__PURE__ */ new TextDecoder("utf-8", STRICT);

function encodingOf(charset: string, prefersUtf8: boolean): Encoding {
  const decoder = new TextDecoder(charset, STRICT);
  const { encoding } = decoder;
  if (encoding === "utf-8") return { charset, width: 1, codeAt: 0, decode: (line) => UTF8.decode(line) };
  // Streaming avoids Node 20's shortcut for windows-1252, which gets 0x80 to 0x9F wrong.
  const decode = (line: Uint8Array): string => decoder.decode(line, { stream: true }) + decoder.decode();
  if (encoding.startsWith("utf-16")) return { charset, width: 2, codeAt: encoding === "utf-16be" ? 1 : 0, decode };
  const decodeEither = (line: Uint8Array): string => {
    try {
      return UTF8.decode(line);
    } catch {
      return decode(line);
    }
  };
  return { charset, width: 1, codeAt: 0, decode: prefersUtf8 ? decodeEither : decode };
}

/** Splits a body at LF, CRLF or CR. Each line is decoded by itself, so that bad bytes cost no line before theirs. */
export class LineParser implements Parser {
  /** The number of the line that is being read, or that `next` has just given. */
  #number = 0;
  readonly #unread = new Unread();
  /** How many of the unread bytes are known to hold no line break. */
  #searched = 0;
  #isAfterCr = false;
  #hasEnded = false;
  #encoding: Encoding | undefined;

  constructor(
    private readonly format: LineFormat,
    private readonly complainOfBody: Complain,
  ) {}

  /** Fails with a DecodeError that names the latest line. */
  readonly complain: Complain = (why, ...rest) => this.complainOfBody(`line ${this.#number}: ${why}`, ...rest);

  add(chunk: Uint8Array): void {
    this.#unread.add(chunk);
  }

  end(): void {
    this.#hasEnded = true;
  }

  next(): string | undefined {
    const encoding = (this.#encoding ??= this.#detectEncoding());
    if (!encoding) return undefined;
    const unread = this.#unread;
    const { width, codeAt } = encoding;
    const { bytes, end } = unread;
    let index = unread.start + this.#searched;
    for (; index + width <= end; index += width) {
      const code = bytes[index + codeAt];
      if ((code !== LF && code !== CR) || (width === 2 && bytes[index + 1 - codeAt] !== 0)) continue;
      const isSecondHalf = this.#isAfterCr && code === LF && index === unread.start;
      this.#isAfterCr = code === CR;
      const line = isSecondHalf ? undefined : this.#takeLine(index - unread.start, encoding);
      unread.start += width;
      if (line !== undefined) return line;
    }
    this.#searched = index - unread.start;
    const isLast = this.#hasEnded && unread.length > 0;
    return isLast || this.#searched > this.format.maxLength ? this.#takeLine(unread.length, encoding) : undefined;
  }

  #takeLine(length: number, { charset, decode }: Encoding): string {
    const { maxLength } = this.format;
    this.#number++;
    this.#searched = 0;
    if (length > maxLength) this.complain(`it is over maxLength (${maxLength})`);
    try {
      return decode(this.#unread.take(length));
    } catch {
      return this.complain(`it is not valid ${charset}`);
    }
  }

  /** Gives `undefined` while the first bytes may yet be a byte-order mark. */
  #detectEncoding(): Encoding | undefined {
    const { bytes, start, length } = this.#unread;
    if (length === 0) return undefined;
    const first = bytes.subarray(start, start + Math.min(length, 3));
    const mark = BYTE_ORDER_MARKS.find((each) => each.every((byte, at) => at >= length || first[at] === byte));
    const isMarked = mark !== undefined && length >= mark.length;
    if (mark && !isMarked && !this.#hasEnded) return undefined;
    const { contentType, prefersUtf8 } = this.format;
    const charset = charsetOf(first, contentType);
    if (isMarked) this.#unread.take(mark.length);
    try {
      return encodingOf(charset, prefersUtf8);
    } catch {
      if (!prefersUtf8) this.complainOfBody(`unknown charset ${charset}`);
      return encodingOf("utf-8", true);
    }
  }
}
