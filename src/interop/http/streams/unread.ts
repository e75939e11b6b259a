export const LF = 0x0a;
export const CR = 0x0d;

/** The bytes of a body that have come and are not yet used. However they are chunked, each is copied a bounded number of times. */
export class Unread {
  bytes: Uint8Array = new Uint8Array(0);
  start = 0;
  end = 0;
  /** Whether `bytes` is a chunk as it came, which must not be written to. */
  #isBorrowed = true;

  get length(): number {
    return this.end - this.start;
  }

  add(chunk: Uint8Array): void {
    const { length } = this;
    if (length === 0) return this.#hold(chunk, chunk.length, true);
    if (this.#isBorrowed || this.end + chunk.length > this.bytes.length) {
      const larger = new Uint8Array(2 * length + chunk.length);
      larger.set(this.bytes.subarray(this.start, this.end));
      this.#hold(larger, length, false);
    }
    this.bytes.set(chunk, this.end);
    this.end += chunk.length;
  }

  /** Uses up the first `count` bytes, and gives them. */
  take(count: number): Uint8Array {
    return this.bytes.subarray(this.start, (this.start += count));
  }

  #hold(bytes: Uint8Array, end: number, isBorrowed: boolean): void {
    this.bytes = bytes;
    this.start = 0;
    this.end = end;
    this.#isBorrowed = isBorrowed;
  }
}
