// How a List is traversed. Its operators form a flat pipeline, so a long chain of them costs no stack.

/** What a stage gives for an item that goes no further. */
export const SKIP: unique symbol = /* @__PURE__ */ Symbol("skip");

/** One operator during one traversal. */
export interface Stage {
  readonly apply: (item: never) => unknown;
  /** How many more items it will take. */
  room: number;
}

/** Adds items at the end, or else passes all the items before it through a stage. */
export interface Link {
  readonly before?: Link;
  readonly items?: Iterable<unknown>;
  readonly open?: () => Stage;
  /** Whether the list up to here is known to have no end. */
  readonly endless: boolean;
}

/** Gives the items of a pipeline. It pulls no more than it needs, and closes a source that it leaves early. */
export function* traverse(last: Link): Generator<unknown, void, undefined> {
  // Both run from the last link to the first. A feed's items pass the first `depth` stages.
  const stages: Stage[] = [];
  const feeds: { items: Iterable<unknown>; depth: number }[] = [];
  for (let link: Link | undefined = last; link; link = link.before) {
    const stage = link.open?.();
    if (stage?.room === 0) break;
    if (stage) stages.push(stage);
    if (link.items) feeds.push({ items: link.items, depth: stages.length });
  }

  // The deepest feed that no full stage has cut off.
  let reach = Infinity;
  for (const { items, depth } of feeds.reverse()) {
    if (depth > reach) continue;
    for (let item of items) {
      for (let index = depth - 1; index >= 0 && item !== SKIP; index--) {
        const stage = stages[index] as Stage;
        const { apply } = stage;
        item = apply(item as never);
        if (--stage.room === 0) reach = index;
      }
      if (item !== SKIP) yield item;
      if (depth > reach) break;
    }
  }
}

/** Makes a one-shot iterator, such as a generator, traversable again, by keeping what it has given. */
export function replayable<T>(items: Iterable<T>): Iterable<T> {
  if (typeof (items as Partial<Iterator<T>>).next !== "function") return items;
  const iterator = items as unknown as Iterator<T>;
  const seen: T[] = [];
  // A generator that threw says from then on that it is done, which would pass for a shorter list.
  let broken: { error: unknown } | undefined;

  function pull(): boolean {
    if (broken) throw broken.error;
    try {
      const next = iterator.next();
      if (!next.done) seen.push(next.value);
      return !next.done;
    } catch (error) {
      broken = { error };
      throw error;
    }
  }

  return {
    *[Symbol.iterator]() {
      for (let index = 0; index < seen.length || pull(); index++) yield seen[index] as T;
    },
  };
}
