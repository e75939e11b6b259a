import { Queue, type QueueNode } from "./queue.js";

/** A map that knows which of its items was used least recently. */
export class Lru<Item extends { readonly key: unknown }> {
  readonly #nodes = new Map<unknown, QueueNode<Item>>();
  readonly #byUse = new Queue<Item>();

  get size(): number {
    return this.#nodes.size;
  }

  get oldest(): Item | undefined {
    return this.#byUse.first?.item;
  }

  /** Gives an item, and leaves the order as it is. */
  peek(key: unknown): Item | undefined {
    return this.#nodes.get(key)?.item;
  }

  /** Gives an item, and makes it the most recently used. */
  use(key: unknown): Item | undefined {
    const node = this.#nodes.get(key);
    if (node === undefined) return undefined;
    this.#byUse.moveToEnd(node);
    return node.item;
  }

  /** Adds an item as the most recently used, in place of any with its key. */
  set(item: Item): void {
    this.delete(item.key);
    this.#nodes.set(item.key, this.#byUse.add(item));
  }

  every(holds: (item: Item) => boolean): boolean {
    for (const { item } of this.#nodes.values()) if (!holds(item)) return false;
    return true;
  }

  delete(key: unknown): void {
    const node = this.#nodes.get(key);
    if (node === undefined) return;
    this.#nodes.delete(key);
    this.#byUse.remove(node);
  }
}
