import type { Complain } from "../body.js";
import type { Parser } from "./read.js";
import { CR, LF, Unread } from "./unread.js";

/** One server-sent event. */
export interface ServerSentEvent {
  /** Its type, which is `"message"` unless the server names another. */
  readonly event: string;
  /** Its `data` lines, joined by `"\n"`. */
  readonly data: string;
  /** The latest `id` that the server has sent, with this event or an earlier one, or `""`. */
  readonly id: string;
}

/** What outlasts a connection. Each is `undefined` until the server sets it. */
export interface Resumption {
  lastId: string | undefined;
  retryMs: number | undefined;
}

const UTF8 = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true });
/** In Node, a decoder that streams is far slower for ASCII and for short texts, and quicker for the rest. */
const STREAMING_UTF8 = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true });
const SHORT_TEXT = 1024;
const BYTE_ORDER_MARK = 0xfeff;
const SPACE = 0x20;
const COLON = 0x3a;
const A = 0x61;
const D = 0x64;
const T = 0x74;
/** In UTF-8, for each unit of a string. */
const MOST_BYTES = 3;

const byteLength = (text: string): number => new TextEncoder().encode(text).length;

/** Reads an event stream as the HTML standard says. Only whole lines are decoded, so no character is ever split. */
export class EventParser implements Parser {
  readonly #unread = new Unread();
  /** The lines at hand, how far they have been read, and where their next CR and LF are, or their length if they have none. */
  #text = "";
  #position = 0;
  #nextCr = 0;
  #nextLf = 0;
  #isAtStart = true;
  #wasAscii = true;
  /** Whether the lines ended in a CR, whose LF may yet come. */
  #endedInCr = false;

  #event = "";
  #data: string | undefined;
  #id: string | undefined;
  /** The size of `#data` in bytes. It is counted only once the event is large enough to be near the limit. */
  #dataBytes: number | undefined;

  constructor(
    private readonly maxLength: number,
    private readonly resumption: Resumption,
    private readonly complain: Complain,
  ) {
    this.#id = resumption.lastId;
  }

  add(chunk: Uint8Array): void {
    let last = chunk.length - 1;
    while (last >= 0 && chunk[last] !== LF && chunk[last] !== CR) last--;
    const earlier = this.#unread.length;
    this.#unread.add(chunk);
    if (last < 0) return;

    const text = this.#decode(this.#unread.take(earlier + last + 1));
    const first = text.charCodeAt(0);
    this.#position = (this.#isAtStart && first === BYTE_ORDER_MARK) || (this.#endedInCr && first === LF) ? 1 : 0;
    this.#isAtStart = false;
    this.#endedInCr = chunk[last] === CR;
    this.#text = text;
    this.#nextCr = this.#nextLf = -1;
  }

  /** The lines end in a line break, so the streaming decoder is left holding nothing. */
  #decode(lines: Uint8Array): string {
    const text =
      this.#wasAscii || lines.length < SHORT_TEXT ? UTF8.decode(lines) : STREAMING_UTF8.decode(lines, { stream: true });
    this.#wasAscii = text.length === lines.length;
    return text;
  }

  /** An event that no blank line has ended is dropped. */
  end(): void {
    this.#data = undefined;
  }

  next(): ServerSentEvent | undefined {
    const text = this.#text;
    for (let start = this.#position; start < text.length; start = this.#position) {
      const end = text.charCodeAt(start) === LF ? start : this.#endOfLine(text, start);
      this.#position = end === this.#nextCr && text.charCodeAt(end + 1) === LF ? end + 2 : end + 1;
      if (end > start) this.#readField(text, start, end);
      else {
        const event = this.#dispatch();
        if (event !== undefined) return event;
      }
    }
    if (this.#mayBeOver(this.#unread.length)) this.#checkSize(this.#unread.length);
    return undefined;
  }

  /** Each search is remembered, so that text with no CR, or no LF, is searched for one only once. */
  #endOfLine(text: string, start: number): number {
    if (this.#nextCr < start) this.#nextCr = find(text, "\r", start);
    if (this.#nextLf < start) this.#nextLf = find(text, "\n", start);
    return this.#nextCr < this.#nextLf ? this.#nextCr : this.#nextLf;
  }

  #readField(text: string, start: number, end: number): void {
    if (this.#mayBeOver(MOST_BYTES * (end - start))) this.#checkSize(byteLength(text.slice(start, end)));
    if (isDataAt(text, start)) return this.#addData(valueOf(text, start + "data:".length, end));

    let colon = start;
    while (colon < end && text.charCodeAt(colon) !== COLON) colon++;
    const name = text.slice(start, colon);
    const value = colon < end ? valueOf(text, colon + 1, end) : "";
    if (name === "event") this.#event = value;
    else if (name === "id" && !value.includes("\0")) this.#id = value;
    else if (name === "retry" && /^\d+$/.test(value)) this.resumption.retryMs = Number(value);
    else if (name === "data") this.#addData(value);
  }

  #addData(value: string): void {
    if (this.#dataBytes !== undefined) this.#dataBytes += byteLength(value) + (this.#data === undefined ? 0 : 1);
    this.#data = this.#data === undefined ? value : `${this.#data}\n${value}`;
  }

  #dispatch(): ServerSentEvent | undefined {
    const data = this.#data;
    const event = this.#event || "message";
    this.resumption.lastId = this.#id;
    this.#data = this.#dataBytes = undefined;
    this.#event = "";
    return data === undefined ? undefined : { event, data, id: this.#id ?? "" };
  }

  #mayBeOver(lineBytes: number): boolean {
    return MOST_BYTES * (this.#data?.length ?? 0) + lineBytes > this.maxLength;
  }

  /** The limit is on an event's data so far, with the line in hand. */
  #checkSize(lineBytes: number): void {
    this.#dataBytes ??= byteLength(this.#data ?? "");
    if (this.#dataBytes + lineBytes > this.maxLength) this.complain(`an event is over maxLength (${this.maxLength})`);
  }
}

function find(text: string, char: string, from: number): number {
  const index = text.indexOf(char, from);
  return index < 0 ? text.length : index;
}

/** Whether a line starts with "data:", as most do. It takes a fraction of the time of `startsWith`. */
const isDataAt = (text: string, at: number): boolean =>
  text.charCodeAt(at) === D &&
  text.charCodeAt(at + 1) === A &&
  text.charCodeAt(at + 2) === T &&
  text.charCodeAt(at + 3) === A &&
  text.charCodeAt(at + 4) === COLON;

const valueOf = (text: string, start: number, end: number): string =>
  text.slice(text.charCodeAt(start) === SPACE ? start + 1 : start, end);
