/** An item's place in a `Line`. */
export interface Place<T> {
  readonly item: T;
  ahead: Place<T> | undefined;
  behind: Place<T> | undefined;
}

/** A queue that an item can leave from anywhere in constant time. A Set would do, but finding its first item slows as items leave. */
export class Line<T> {
  first: Place<T> | undefined;
  #last: Place<T> | undefined;

  join(item: T): Place<T> {
    const place: Place<T> = { item, ahead: this.#last, behind: undefined };
    if (this.#last) this.#last.behind = place;
    else this.first = place;
    return (this.#last = place);
  }

  /** Call it once for each place. */
  leave({ ahead, behind }: Place<T>): void {
    if (ahead) ahead.behind = behind;
    else this.first = behind;
    if (behind) behind.ahead = ahead;
    else this.#last = ahead;
  }
}
