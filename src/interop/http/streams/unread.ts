export const LF = 0x0a;
export const CR = 0x0d;

/** A buffer this many times larger than is needed, as after one huge line, is given up. */
const MOST_SPARE = 8;

/** The bytes of a body that have come and are not yet used. However they are chunked, each is copied a bounded number of times. */
export class Unread {
  bytes: Uint8Array = new Uint8Array(0);
  start = 0;
  end = 0;
  /** Where bytes are joined. It is used again and again, since to allocate costs more than to copy. */
  #own = new Uint8Array(0);

  get length(): number {
    return this.end - this.start;
  }

  /** It may write over what `take` gave. */
  add(chunk: Uint8Array): void {
    const { length } = this;
    if (length === 0) return this.#hold(chunk, chunk.length);
    if (this.bytes !== this.#own || this.end + chunk.length > this.#own.length) {
      const room = 2 * (length + chunk.length);
      const fits = this.#own.length >= room / 2 && this.#own.length <= MOST_SPARE * room;
      if (!fits) this.#own = new Uint8Array(room);
      this.#own.set(this.bytes.subarray(this.start, this.end));
      this.#hold(this.#own, length);
    }
    this.bytes.set(chunk, this.end);
    this.end += chunk.length;
  }

  /** Uses up the first `count` bytes, and gives them. */
  take(count: number): Uint8Array {
    const { bytes, start } = this;
    this.start += count;
    return count === bytes.length ? bytes : bytes.subarray(start, this.start);
  }

  #hold(bytes: Uint8Array, end: number): void {
    this.bytes = bytes;
    this.start = 0;
    this.end = end;
  }
}
