/** An item's node in a `Queue`. */
export interface QueueNode<T> {
  readonly item: T;
  previous: QueueNode<T> | undefined;
  next: QueueNode<T> | undefined;
}

/** A queue that an item can leave from anywhere in constant time. A Set would do, but finding its first item slows as items leave. */
export class Queue<T> {
  first: QueueNode<T> | undefined;
  #last: QueueNode<T> | undefined;

  add(item: T): QueueNode<T> {
    const node: QueueNode<T> = { item, previous: undefined, next: undefined };
    this.#append(node);
    return node;
  }

  /** Sends a node that is in the queue to its end. */
  moveToEnd(node: QueueNode<T>): void {
    if (node === this.#last) return;
    this.remove(node);
    this.#append(node);
  }

  #append(node: QueueNode<T>): void {
    node.previous = this.#last;
    node.next = undefined;
    if (this.#last) this.#last.next = node;
    else this.first = node;
    this.#last = node;
  }

  /** Call it once for each node. */
  remove({ previous, next }: QueueNode<T>): void {
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
  }
}
