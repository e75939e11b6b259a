import { declared } from "../../runtime/failure.js";
import { fail, succeed, type Node } from "../../runtime/node.js";
import { show } from "../../runtime/show.js";
import { checkFunction } from "../arguments.js";
import { EagerStep, type AnyStep, type ErrorOf, type ValueOf } from "../step.js";
import { jsonOf } from "./json.js";
import type { FailResult, OkResult, Result } from "./maybe-result.js";

/** One handler for an Ok, and one for a Fail. */
export interface IResultMatchPattern<T, E, Out> {
  readonly ok: (value: T) => Out;
  readonly fail: (error: E) => Out;
}

/** All of `Result` that does not involve a Maybe. */
export abstract class BaseResult<out T, out E> extends EagerStep<T, E> {
  /** Which case this is. */
  readonly tag: "Ok" | "Fail";
  /** @internal The value or the error. */
  readonly held: unknown;

  protected constructor(tag: "Ok" | "Fail", held: unknown) {
    super();
    this.tag = tag;
    this.held = held;
  }

  /** @internal Makes another Result. The caller answers for the types. */
  protected abstract make(tag: "Ok" | "Fail", held: unknown): Result<never, never>;

  /** Whether this is an Ok. */
  isOk(): this is OkResult<T, E> {
    return this.tag === "Ok";
  }

  /** Whether this is a Fail. */
  isFail(): this is FailResult<T, E> {
    return this.tag === "Fail";
  }

  /** An Ok's value. A Fail throws an Error that has the failure as its `cause`. */
  unwrap(): T {
    if (this.tag === "Fail") throw new Error("Cannot unwrap a failure", { cause: this.held });
    return this.held as T;
  }

  /** An Ok's value, or else `fallback`. */
  unwrapOr(fallback: T): T;
  /** The form for a fallback of another type. */
  unwrapOr<D>(fallback: D): T | D;
  /** The form for a union of Results, such as the type of `found ? ok(1) : fail("no")`. */
  unwrapOr<Self extends AnyStep, D>(this: Self, fallback: D): ValueOf<Self> | D;
  unwrapOr(fallback: unknown): unknown {
    return this.tag === "Ok" ? this.held : fallback;
  }

  /** A Fail's error. An Ok throws a `ReferenceError`. */
  unwrapFail(): E {
    if (this.tag === "Ok") throw new ReferenceError("Cannot unwrap a success as a failure");
    return this.held as E;
  }

  /** Gives what the handler for this case makes of it. */
  match<Out>(pattern: IResultMatchPattern<T, E, Out>): Out {
    return this.tag === "Ok" ? pattern.ok(this.held as T) : pattern.fail(this.held as E);
  }

  /** Transforms an Ok. */
  map<U>(callback: (value: T) => U): Result<U, E> {
    return this.#convert("Result.map", "Ok", "Ok", callback);
  }

  /** Transforms a Fail. */
  mapFail<E2>(callback: (error: E) => E2): Result<T, E2> {
    return this.#convert("mapFail", "Fail", "Fail", callback);
  }

  /** Goes on from an Ok with the Result that `callback` gives. */
  flatMap<U, E2 = E>(callback: (value: T) => Result<U, E2>): Result<U, E | E2>;
  /** The form for a callback whose branches give different types. */
  flatMap<X extends Result<unknown, unknown>>(callback: (value: T) => X): Result<ValueOf<X>, E | ErrorOf<X>>;
  /** The form for a union of Results. */
  flatMap<Self extends AnyStep, X extends Result<unknown, unknown>>(
    this: Self,
    callback: (value: ValueOf<Self>) => X,
  ): Result<ValueOf<X>, ErrorOf<Self | X>>;
  flatMap(callback: (value: T) => unknown): unknown {
    checkFunction("Result.flatMap", "callback", callback);
    return this.tag === "Ok" ? callback(this.held as T) : this;
  }

  /** Turns an Ok into a Fail of what `callback` gives. */
  toFailWhenOk<E2 = E>(callback: (value: T) => E2): Result<T, E | E2> {
    return this.#convert("toFailWhenOk", "Ok", "Fail", callback);
  }

  /** A Fail of `error`. It replaces the error of a Fail too. */
  toFailWhenOkFrom<E2 = E>(error: E2): Result<T, E2> {
    return this.make("Fail", error);
  }

  /** Calls the handler for this case, if there is one. */
  tap(pattern: Partial<IResultMatchPattern<T, E, void>>): void {
    if (this.tag === "Ok") pattern.ok?.(this.held as T);
    else pattern.fail?.(this.held as E);
  }

  /** Calls `callback` with an Ok's value. */
  tapOk(callback: (value: T) => void): void {
    this.tap({ ok: checkFunction("tapOk", "callback", callback) });
  }

  /** Calls `callback` with a Fail's error. */
  tapFail(callback: (error: E) => void): void {
    this.tap({ fail: checkFunction("tapFail", "callback", callback) });
  }

  /** Like `tap`, and gives this Result back. */
  tapThru(pattern: Partial<IResultMatchPattern<T, E, void>>): this {
    this.tap(pattern);
    return this;
  }

  /** Like `tapOk`, and gives this Result back. */
  tapOkThru(callback: (value: T) => void): this {
    return this.tapThru({ ok: checkFunction("tapOkThru", "callback", callback) });
  }

  /** Like `tapFail`, and gives this Result back. */
  tapFailThru(callback: (error: E) => void): this {
    return this.tapThru({ fail: checkFunction("tapFailThru", "callback", callback) });
  }

  /** `{ ok: true, value }` or `{ ok: false, error }`, with an Error through `serializeError`. */
  toJSON(): { ok: true; value: unknown } | { ok: false; error: unknown } {
    return this.tag === "Ok" ? { ok: true, value: jsonOf(this.held) } : { ok: false, error: jsonOf(this.held) };
  }

  /** Such as `Ok(1)`. It never reveals an object's fields. */
  override toString(): string {
    return this.print(show);
  }

  #convert(
    where: string,
    from: "Ok" | "Fail",
    to: "Ok" | "Fail",
    callback: (held: never) => unknown,
  ): Result<never, never> {
    checkFunction(where, "callback", callback);
    return this.tag === from ? this.make(to, callback(this.held as never)) : this.make(this.tag, this.held);
  }

  /** @internal */
  protected print(show: (value: unknown) => string): string {
    return `${this.tag}(${show(this.held)})`;
  }

  /** @internal */
  protected toNode(): Node {
    return this.tag === "Ok" ? succeed(this.held) : fail(declared(this.held));
  }
}
