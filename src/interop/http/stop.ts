/** A way to stop work, like an AbortController. A signal costs a good part of a request, so it is made only when read. */
export class Stop {
  isStopped = false;
  /** Set by the work once it is through, when there is no need to stop it. */
  isThrough = false;
  #reason: unknown;
  #controller: AbortController | undefined;
  #listener: (() => void) | undefined;

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.isStopped) this.#controller.abort(this.#reason);
    return this.#controller.signal;
  }

  /** Has `listener` called when it stops, or now if it has. It takes the place of an earlier one. */
  listen(listener: () => void): void {
    this.#listener = listener;
    if (this.isStopped) listener();
  }

  /** The first call wins. */
  stop(reason?: unknown): void {
    if (this.isStopped) return;
    this.isStopped = true;
    this.#reason = reason;
    this.#listener?.();
    this.#controller?.abort(reason);
  }

  /** Throws the reason, or else an AbortError, if it has stopped. */
  check(): void {
    if (this.isStopped) throw this.signal.reason;
  }
}
