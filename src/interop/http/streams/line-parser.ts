import type { Complain } from "../body.js";
import { BYTE_ORDER_MARKS, charsetOf, decode, UTF8 } from "../charset.js";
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
  /** Gives `undefined` for bytes that do not fit. */
  readonly decode: (line: Uint8Array) => string | undefined;
}

/** It throws for an unknown charset. */
function encodingOf(charset: string, { prefersUtf8 }: LineFormat): Encoding {
  const { encoding } = new TextDecoder(charset);
  const byLabel = (line: Uint8Array): string | undefined => decode(line, encoding);
  if (encoding.startsWith("utf-16"))
    return { charset, width: 2, codeAt: encoding === "utf-16be" ? 1 : 0, decode: byLabel };
  // ISO-2022-JP would always pass for UTF-8.
  if (!prefersUtf8 || encoding === UTF8 || encoding === "iso-2022-jp")
    return { charset, width: 1, codeAt: 0, decode: byLabel };
  return { charset, width: 1, codeAt: 0, decode: (line) => decode(line, UTF8) ?? byLabel(line) };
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
    return decode(this.#unread.take(length)) ?? this.complain(`it is not valid ${charset}`);
  }

  /** Gives `undefined` while the first bytes may yet be a byte-order mark. */
  #detectEncoding(): Encoding | undefined {
    const first = this.#unread.bytes.subarray(this.#unread.start, this.#unread.end);
    const possible = BYTE_ORDER_MARKS.filter(({ start }) => start.every((byte, at) => (first[at] ?? byte) === byte));
    const mark = possible.find(({ start }) => start.length <= first.length);
    if (first.length === 0 || (mark !== possible[0] && !this.#hasEnded)) return undefined;
    const { contentType, prefersUtf8 } = this.format;
    const charset = charsetOf(first, contentType);
    this.#unread.take(mark?.start.length ?? 0);
    try {
      return encodingOf(charset, this.format);
    } catch {
      return prefersUtf8 && !mark ? encodingOf(UTF8, this.format) : this.complainOfBody(`unknown charset ${charset}`);
    }
  }
}
