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
  /** The lines at hand, and how far they have been read. */
  #text = "";
  #position = 0;
  /** Most servers send no CR. For the others: where the next CR and LF are, or the length of the text if there is none. */
  #hasCr = false;
  #nextCr = 0;
  #nextLf = 0;
  /** Whether they could take an event over the limit. If not, nothing is counted. */
  #isNearLimit = false;
  #isAtStart = true;
  #wasAscii = true;
  /** Whether the lines ended in a CR, whose LF may yet come. */
  #endedInCr = false;

  #event: string | undefined;
  /** The data of an event that the last chunk left unfinished. */
  #data: string | undefined;
  #id: string | undefined;
  /** The size of the event's data in bytes. It is counted only once the event is large enough to be near the limit. */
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
    this.#hasCr = text.includes("\r");
    this.#nextCr = this.#nextLf = -1;
    this.#isNearLimit = this.#mayBeOver(this.#data, MOST_BYTES * text.length);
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
    const hasCr = this.#hasCr;
    let data = this.#data;
    for (let start = this.#position, after; start < text.length; start = after) {
      let end = start;
      if (text.charCodeAt(start) !== LF) end = hasCr ? this.#endOfLine(text, start) : text.indexOf("\n", start);
      after = hasCr && end === this.#nextCr && text.charCodeAt(end + 1) === LF ? end + 2 : end + 1;
      if (end === start) {
        const event = this.#dispatch(data);
        if (event === undefined) continue;
        this.#position = after;
        return event;
      }
      if (this.#isNearLimit) this.#checkLine(data, text.slice(start, end));
      if (isDataAt(text, start)) data = this.#extend(data, valueOf(text, start + "data:".length, end));
      else this.#readField(text, start, end);
    }
    this.#position = text.length;
    this.#data = data;
    if (this.#mayBeOver(data, this.#unread.length)) this.#checkSize(data, this.#unread.length);
    return undefined;
  }

  /** Each search is remembered, so that text with no CR, or no LF, is searched for one only once. */
  #endOfLine(text: string, start: number): number {
    if (this.#nextCr < start) this.#nextCr = find(text, "\r", start);
    if (this.#nextLf < start) this.#nextLf = find(text, "\n", start);
    return this.#nextCr < this.#nextLf ? this.#nextCr : this.#nextLf;
  }

  /** Reads any line but one of data. */
  #readField(text: string, start: number, end: number): void {
    if (isFieldAt(text, start, "event")) this.#event = valueOf(text, start + "event:".length, end);
    else if (isFieldAt(text, start, "id")) {
      const id = valueOf(text, start + "id:".length, end);
      if (!id.includes("\0")) this.#id = id;
    } else if (isFieldAt(text, start, "retry")) {
      const wait = valueOf(text, start + "retry:".length, end);
      if (/^\d+$/.test(wait)) this.resumption.retryMs = Number(wait);
    }
  }

  #extend(data: string | undefined, value: string): string {
    if (this.#dataBytes !== undefined) this.#dataBytes += byteLength(value) + (data === undefined ? 0 : 1);
    return data === undefined ? value : `${data}\n${value}`;
  }

  #dispatch(data: string | undefined): ServerSentEvent | undefined {
    const event = this.#event ?? "";
    this.resumption.lastId = this.#id;
    this.#data = this.#dataBytes = this.#event = undefined;
    return data === undefined ? undefined : { event: event === "" ? "message" : event, data, id: this.#id ?? "" };
  }

  #mayBeOver(data: string | undefined, lineBytes: number): boolean {
    return MOST_BYTES * (data?.length ?? 0) + lineBytes > this.maxLength;
  }

  #checkLine(data: string | undefined, line: string): void {
    if (this.#mayBeOver(data, MOST_BYTES * line.length)) this.#checkSize(data, byteLength(line));
  }

  /** The limit is on an event's data so far, with the line in hand. */
  #checkSize(data: string | undefined, lineBytes: number): void {
    this.#dataBytes ??= byteLength(data ?? "");
    if (this.#dataBytes + lineBytes > this.maxLength) this.complain(`an event is over maxLength (${this.maxLength})`);
  }
}

function find(text: string, char: string, from: number): number {
  const index = text.indexOf(char, from);
  return index < 0 ? text.length : index;
}

const endsName = (code: number): boolean => code === COLON || code === LF || code === CR;

/** Whether a line is of the field `name`. It takes a fraction of the time of `startsWith`. */
function isFieldAt(text: string, at: number, name: string): boolean {
  for (let index = 0; index < name.length; index++) {
    if (text.charCodeAt(at + index) !== name.charCodeAt(index)) return false;
  }
  return endsName(text.charCodeAt(at + name.length));
}

/** The same for "data", which most lines are of, with no loop. */
const isDataAt = (text: string, at: number): boolean =>
  text.charCodeAt(at) === D &&
  text.charCodeAt(at + 1) === A &&
  text.charCodeAt(at + 2) === T &&
  text.charCodeAt(at + 3) === A &&
  endsName(text.charCodeAt(at + 4));

/** It is empty if `start` is past `end`, as for a line with no colon. */
const valueOf = (text: string, start: number, end: number): string =>
  text.slice(text.charCodeAt(start) === SPACE ? start + 1 : start, end);
