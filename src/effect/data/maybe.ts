import { declared } from "../../runtime/failure.js";
import { fail, succeed, type Node } from "../../runtime/node.js";
import { show } from "../../runtime/show.js";
import { checkFunction } from "../arguments.js";
import { NoSuchElementException } from "../errors.js";
import { EagerStep } from "../step.js";
import { jsonOf } from "./json.js";
import type { Maybe } from "./maybe-result.js";

/** One handler for a Some, and one for a None. */
export interface IMaybePattern<T, Out> {
  some(value: NonNullable<T>): Out;
  none(): Out;
}

const MISSING = "The Maybe is None";

/** All of `Maybe` that does not involve a Result. */
export abstract class BaseMaybe<out T> extends EagerStep<NonNullable<T>, NoSuchElementException> {
  /** @internal */
  readonly tag: "Some" | "None";
  /** @internal */
  readonly value: NonNullable<T> | undefined;

  constructor(value?: T | null) {
    super();
    this.tag = value == null ? "None" : "Some";
    this.value = value ?? undefined;
  }

  /** Makes another Maybe, which owes nothing to this one. */
  abstract of<U = T>(value: U | null | undefined): Maybe<U>;

  /** Whether it holds a value. */
  isSome(): boolean {
    return this.tag === "Some";
  }

  /** Whether it is empty. */
  isNone(): boolean {
    return this.tag === "None";
  }

  /** The value, or else `fallback`. */
  valueOr(fallback: NonNullable<T>): NonNullable<T>;
  /** The form for a fallback of another type. */
  valueOr<D>(fallback: D): NonNullable<T> | D;
  valueOr(fallback: unknown): unknown {
    return this.value ?? fallback;
  }

  /** The value, or else `undefined`. */
  valueOrUndefined(): NonNullable<T> | undefined {
    return this.value;
  }

  /** The value, or else `null`. */
  valueOrNull(): NonNullable<T> | null {
    return this.value ?? null;
  }

  /** The value, or else what `compute` gives. */
  valueOrCompute(compute: () => NonNullable<T>): NonNullable<T>;
  /** The form for a fallback of another type. */
  valueOrCompute<D>(compute: () => D): NonNullable<T> | D;
  valueOrCompute(compute: () => unknown): unknown {
    checkFunction("valueOrCompute", "callback", compute);
    return this.value ?? compute();
  }

  /** The value. A None throws a `NoSuchElementException` with this message. */
  valueOrThrow(message = MISSING): NonNullable<T> {
    if (this.value === undefined) throw new NoSuchElementException(message);
    return this.value;
  }

  /** The value. A None throws `error`, or else a `NoSuchElementException`. */
  valueOrThrowErr(error?: Error): NonNullable<T> {
    if (error && this.isNone()) throw error;
    return this.valueOrThrow();
  }

  /** Gives what the handler for this case makes of it. */
  match<Out>(pattern: IMaybePattern<T, Out>): Out {
    return this.value === undefined ? pattern.none() : pattern.some(this.value);
  }

  /** Calls the handler for this case, if there is one. */
  tap(pattern: Partial<IMaybePattern<T, void>>): void {
    if (this.value === undefined) pattern.none?.();
    else pattern.some?.(this.value);
  }

  /** Calls `callback` with the value, if there is one. */
  tapSome(callback: (value: NonNullable<T>) => void): void {
    this.tap({ some: checkFunction("tapSome", "callback", callback) });
  }

  /** Calls `callback` if there is no value. */
  tapNone(callback: () => void): void {
    this.tap({ none: checkFunction("tapNone", "callback", callback) });
  }

  /** Like `tap`, and gives this Maybe back. */
  tapThru(pattern: Partial<IMaybePattern<T, void>>): this {
    this.tap(pattern);
    return this;
  }

  /** Like `tapSome`, and gives this Maybe back. */
  tapThruSome(callback: (value: NonNullable<T>) => void): this {
    return this.tapThru({ some: checkFunction("tapThruSome", "callback", callback) });
  }

  /** Like `tapNone`, and gives this Maybe back. */
  tapThruNone(callback: () => void): this {
    return this.tapThru({ none: checkFunction("tapThruNone", "callback", callback) });
  }

  /** Transforms the value. A result of `null` or `undefined` gives a None. */
  map<U>(callback: (value: NonNullable<T>) => U | null | undefined): Maybe<NonNullable<U>> {
    checkFunction("Maybe.map", "callback", callback);
    return this.of(this.value === undefined ? undefined : (callback(this.value) ?? undefined));
  }

  /** Replaces the value, if there is one. */
  mapTo<U>(value: U | null | undefined): Maybe<NonNullable<U>> {
    return this.map(() => value);
  }

  /** Goes on with the Maybe that `callback` gives for the value. */
  flatMap<U>(callback: (value: NonNullable<T>) => Maybe<U>): Maybe<U> {
    checkFunction("Maybe.flatMap", "callback", callback);
    return this.value === undefined ? this.of<U>(undefined) : callback(this.value);
  }

  /** The same as `map`. */
  flatMapAuto<U>(callback: (value: NonNullable<T>) => U): Maybe<NonNullable<U>> {
    return this.map(callback);
  }

  /** The same as `map`, for picking a property. */
  project<U>(callback: (value: NonNullable<T>) => U): Maybe<NonNullable<U>> {
    return this.map(callback);
  }

  /** Keeps a value that the type guard accepts, and narrows it. */
  filter<U extends NonNullable<T>>(predicate: (value: NonNullable<T>) => value is U): Maybe<U>;
  /** Keeps the value if `predicate` holds for it. */
  filter(predicate: (value: NonNullable<T>) => boolean): Maybe<T>;
  filter(predicate: (value: NonNullable<T>) => boolean): Maybe<T> {
    checkFunction("Maybe.filter", "predicate", predicate);
    return this.map((value) => (predicate(value) ? value : undefined));
  }

  /** Calls the function in this Maybe with the value in `argument`, if both are there. */
  apply<In, Out>(this: BaseMaybe<(value: In) => Out>, argument: Maybe<In>): Maybe<NonNullable<Out>>;
  /** If this Maybe holds no function, it gives `argument`'s value, if both are there. */
  apply<In>(this: BaseMaybe<T extends (...args: never[]) => unknown ? never : T>, argument: Maybe<In>): Maybe<In>;
  apply(this: BaseMaybe<unknown>, argument: Maybe<unknown>): Maybe<unknown> {
    return this.flatMap((held) => (typeof held === "function" ? argument.map(held as () => unknown) : argument));
  }

  /** The array that it holds, or an empty one for a None. */
  toArray<Item>(this: BaseMaybe<readonly Item[] | null | undefined>): readonly Item[];
  /** An array of the value, or an empty one for a None. */
  toArray(): readonly NonNullable<T>[];
  toArray(): readonly unknown[] {
    return Array.isArray(this.value) ? this.value : this.isSome() ? [this.value] : [];
  }

  /** `{ some: true, value }` or `{ some: false }`, with an Error through `serializeError`. */
  toJSON(): { some: boolean; value?: unknown } {
    return this.isSome() ? { some: true, value: jsonOf(this.value) } : { some: false };
  }

  /** `None`, or such as `Some(1)`. It never reveals an object's fields. */
  override toString(): string {
    return this.print(show);
  }

  /** @internal */
  protected print(show: (value: unknown) => string): string {
    return this.isSome() ? `Some(${show(this.value)})` : "None";
  }

  /** @internal */
  protected toNode(): Node {
    return this.isSome() ? succeed(this.value) : fail(declared(new NoSuchElementException(MISSING)));
  }
}
