import { isObject, nodeOf, show } from "../../runtime/index.js";
import { checkFunction, checkNumber, reject } from "../arguments.js";
import { NoSuchElementException } from "../errors/library.js";
import { INSPECT, inspectElsewhere } from "../step.js";
import { Contents } from "./contents.js";
import { jsonOf } from "./json.js";
import { replayable, SKIP, traverse, type Link, type Stage } from "./pipeline.js";

/** How many items are printed. */
const PRINTED = 20;

/** Holds List's symbol-keyed members. It is made by a call, because a bundler cannot drop a class that has a computed key. */
const sequence = (): abstract new <T>() => { [Symbol.iterator](): Iterator<T> } =>
  class<T> {
    declare link: Link;
    declare print: (show: (value: unknown) => string) => string;

    [Symbol.iterator](): Iterator<T> {
      return traverse(this.link) as Iterator<T>;
    }

    [INSPECT](_depth: number, options: object, inspect = inspectElsewhere): string {
      return this.print((value) => inspect(value, options));
    }
  };

/** A step is iterable for the sake of `yield*`, but is no collection. */
const isCollection = (value: unknown): value is Iterable<unknown> =>
  isObject(value) && Symbol.iterator in value && !nodeOf(value);

const checkFinite = (where: string, name: string, value: number): number =>
  checkNumber(where, name, value, "a finite number", Number.isFinite);

const checkAmount = (where: string, count: number): number =>
  checkNumber(where, "count", count, "a number", (number) => !Number.isNaN(number));

/**
 * A lazy sequence, which may be infinite. Callbacks run only when it is traversed, and again at each traversal.
 *
 * @example
 * List.integers().filter((n) => n % 2 === 1).take(3).toArray(); // [1, 3, 5]
 */
export class List<out T> extends /* @__PURE__ */ sequence()<T> {
  /** @internal The one enumerable field, so that deep equality sees the items and not how they are made. */
  readonly contents: Contents<unknown>;
  #link: Link;

  /** Makes a List from a generator function, which is called at each traversal. `length` may be `Infinity`. */
  constructor(generator: () => Iterator<T>, length?: number) {
    super();
    const items = { [Symbol.iterator]: checkFunction("List", "generator", generator) };
    this.#link = { items, endless: length === Infinity };
    this.contents = new Contents(() => (this.#link.endless ? this.#link : this.toArray()));
  }

  /** A List of the arguments. */
  static of<T>(...items: T[]): List<T> {
    return List.from(items);
  }

  /** A List of an iterable's items. Those of a one-shot iterator are kept as they arrive, so that it can be traversed again. */
  static from<T>(items?: Iterable<T> | null): List<T> {
    if (items instanceof List) return items as List<T>;
    if (items != null && typeof items !== "string" && !isCollection(items)) {
      reject("List.from", "items", "iterable", items);
    }
    const source = replayable(items ?? []);
    return new List(() => source[Symbol.iterator]());
  }

  /** The numbers from `start` to `end`, both included. A negative `step` counts down. */
  static range(start: number, end: number, step = 1): List<number> {
    checkFinite("List.range", "start", start);
    checkNumber("List.range", "end", end, "a number", (number) => !Number.isNaN(number));
    checkNumber("List.range", "step", step, "a finite number other than 0", (n) => Number.isFinite(n) && n !== 0);
    return new List(
      function* () {
        for (let number = start; step > 0 ? number <= end : number >= end; number += step) yield number;
      },
      (end - start) / step,
    );
  }

  /** The infinite List 0, 1, 2 and so on. */
  static integers(): List<number> {
    return List.range(0, Infinity);
  }

  /** A List of no items. */
  static empty<T = never>(): List<T> {
    return List.of();
  }

  /** Transforms each item. */
  map<U>(callback: (item: T) => U): List<U> {
    checkFunction("List.map", "callback", callback);
    return this.through(() => callback);
  }

  /** Keeps the items that the type guard accepts, and narrows them. */
  filter<U extends T>(predicate: (item: T) => item is U): List<U>;
  /** Keeps the items for which `predicate` holds. */
  filter(predicate: (item: T) => boolean): List<T>;
  filter(predicate: (item: T) => boolean): List<T> {
    checkFunction("List.filter", "predicate", predicate);
    return this.through(() => (item: T) => (predicate(item) ? item : SKIP));
  }

  /** The same as `filter`. */
  where(predicate: (item: T) => boolean): List<T> {
    return this.filter(predicate);
  }

  /** Keeps the instances of a class. */
  ofType<U>(type: abstract new (...args: never[]) => U): List<T & U> {
    checkFunction("List.ofType", "type", type);
    return this.filter((item): item is T & U => item instanceof type);
  }

  /** Each running result of `callback`, without the seed. */
  scan<U>(callback: (result: U, item: T) => U, seed: U): List<U> {
    checkFunction("List.scan", "callback", callback);
    return this.through(() => {
      let result = seed;
      return (item: T) => (result = callback(result, item));
    });
  }

  /** At most the first `count` items. */
  take(count: number): List<T> {
    return this.through(() => (item) => item, Math.max(0, Math.ceil(checkAmount("List.take", count))));
  }

  /** The items after the first `count`. */
  drop(count: number): List<T> {
    checkAmount("List.drop", count);
    return this.through(() => {
      let seen = 0;
      return (item) => (++seen > count ? item : SKIP);
    });
  }

  /** The items after the first. */
  tail(): List<T> {
    return this.drop(1);
  }

  /** Adds items at the end. An array, a List or any other collection adds its items, and a string adds itself. */
  concat(...additions: (T | Iterable<T>)[]): List<T> {
    let link = this.#link;
    for (const addition of additions) {
      const endless = link.endless || (addition instanceof List && addition.#link.endless);
      link = { before: link, items: isCollection(addition) ? replayable(addition) : [addition], endless };
    }
    return this.linked(link);
  }

  /** Folds the items, as an array's `reduce` does. */
  reduce<U>(callback: (result: U, item: T, index: number, items: readonly T[]) => U, seed: U): U {
    return this.collect("reduce").reduce(checkFunction("List.reduce", "callback", callback), seed);
  }

  /** Whether `predicate` holds for every item. It stops at the first for which it does not. */
  all(predicate: (item: T) => boolean): boolean {
    checkFunction("List.all", "predicate", predicate);
    return !this.any((item) => !predicate(item));
  }

  /** Whether `predicate` holds for an item. It stops at the first for which it does. */
  any(predicate: (item: T) => boolean): boolean {
    checkFunction("List.any", "predicate", predicate);
    for (const item of this) if (predicate(item)) return true;
    return false;
  }

  /** The same as `any`. */
  some(predicate: (item: T) => boolean): boolean {
    return this.any(predicate);
  }

  /** The sum of the items that are numbers. */
  sum(): number {
    let sum = 0;
    for (const item of this.finite("sum")) if (typeof item === "number") sum += item;
    return sum;
  }

  /** The first item, or `fallback` if there is none. */
  headOr(fallback: T): T {
    return this.headOrCompute(() => fallback);
  }

  /** The first item, or `undefined` if there is none. */
  headOrUndefined(): T | undefined {
    const [head] = this;
    return head;
  }

  /** The first item, or what `compute` gives if there is none. */
  headOrCompute(compute: () => T): T {
    checkFunction("List.headOrCompute", "callback", compute);
    for (const item of this) return item;
    return compute();
  }

  /** The first item. An empty List throws a `NoSuchElementException` with this message. */
  headOrThrow(message = "The List is empty"): T {
    return this.headOrCompute(() => {
      throw new NoSuchElementException(message);
    });
  }

  /** The items in a new array. A List that is known to be infinite throws a `RangeError`. */
  toArray(): T[] {
    return this.collect("toArray");
  }

  /** The same as `toArray`. */
  toIterable(): Iterable<T> {
    return this.collect("toIterable");
  }

  /** The items by their index. */
  toDictionary(): Record<number, T>;
  /** The items by a property. A later item wins, and one whose property is `null` or `undefined` is left out. */
  toDictionary<Item = T>(this: List<Item>, key: keyof Item): Record<string, Item>;
  toDictionary(key?: PropertyKey): Record<PropertyKey, unknown> {
    const keyOf = (item: unknown, index: number): unknown =>
      key === undefined ? index : (item as Record<PropertyKey, unknown> | undefined)?.[key];
    const entries = this.collect("toDictionary").map((item, index) => [keyOf(item, index), item] as const);
    // `fromEntries` defines properties rather than assigning them, so `__proto__` is a key like any other.
    return Object.fromEntries(entries.filter((entry): entry is [PropertyKey, T] => entry[0] != null));
  }

  /** An array, with Errors through `serializeError`. */
  toJSON(): unknown[] {
    return this.collect("toJSON").map(jsonOf);
  }

  /** Such as `List(1, 2)`, with at most the first 20 items. It never reveals an object's fields. */
  override toString(): string {
    return this.print(show);
  }

  /** @internal */
  get link(): Link {
    return this.#link;
  }

  /** @internal */
  print(show: (value: unknown) => string): string {
    // Looking for the first items of a filtered infinite List might never end.
    if (this.#link.endless) return "List(…)";
    const items = [...this.take(PRINTED + 1)].map((item, index) => (index < PRINTED ? show(item) : "…"));
    return `List(${items.join(", ")})`;
  }

  // These are no #methods: with one, TypeScript aliases the class in a statement that no bundler drops.

  /** @internal The List that ends in `link`. */
  private linked<U>(link: Link): List<U> {
    const list = List.empty<U>();
    list.#link = link;
    return list;
  }

  /** @internal Adds a stage that takes at most `room` items. `open` makes its function afresh for each traversal. */
  private through<U>(open: () => Stage["apply"], room = Infinity): List<U> {
    const before = this.#link;
    return this.linked({
      before,
      open: () => ({ apply: open(), room }),
      endless: before.endless && room === Infinity,
    });
  }

  /** @internal Throws if the List is known to be infinite. */
  private finite(method: string): this {
    if (this.#link.endless) throw new RangeError(`List.${method}: the List is infinite. Call take first`);
    return this;
  }

  /** @internal */
  private collect(method: string): T[] {
    return [...this.finite(method)];
  }
}

/** The same as `List.of`. */
export const listOf = <T>(...items: T[]): List<T> => List.from(items);

/** The same as `List.from`. */
export const listFrom = <T>(items?: Iterable<T> | null): List<T> => List.from(items);
