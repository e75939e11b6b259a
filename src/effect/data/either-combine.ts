import { isObject } from "../../runtime/index.js";
import { reject } from "../arguments.js";
import type { ErrorOf, ValueOf } from "../step.js";
import { left, right, type AnyEither, type Either } from "./either.js";

/** An array of at least one item. */
export type NonEmptyArray<T> = [T, ...T[]];

/** A read-only array of at least one item. */
export type NonEmptyReadOnlyArray<T> = readonly [T, ...T[]];

type Rights<T extends readonly AnyEither[]> = { -readonly [Key in keyof T]: ValueOf<T[Key]> };
type Eithers<L, T extends unknown[]> = { [Key in keyof T]: Either<L, T[Key]> };

/** Stands for a type argument that was left out. */
type _ = "~unset";

/** The type arguments that were given. */
type Given<T extends unknown[]> = T extends [...infer Rest, infer Last]
  ? [Last, _, keyof Last] extends [_, Last, keyof _]
    ? Given<Rest>
    : T
  : [];

function separate(where: string, eithers: Iterable<AnyEither>): { lefts: unknown[]; rights: unknown[] } {
  const given: unknown = eithers;
  if (!isObject(given) || !(Symbol.iterator in given) || "side" in given) {
    reject(where, "eithers", "an array of Eithers", given);
  }
  const lefts: unknown[] = [];
  const rights: unknown[] = [];
  // By its fields, not its class: an Either may come from another copy of the library.
  for (const item of eithers as Iterable<AnyEither | undefined>) {
    if (item?.side === "right") rights.push(item.val);
    else if (item?.side === "left") lefts.push(item.val);
    else reject(where, `item ${lefts.length + rights.length}`, "an Either", item);
  }
  return { lefts, rights };
}

function gather(where: string, eithers: Iterable<AnyEither>): AnyEither {
  const { lefts, rights } = separate(where, eithers);
  return lefts.length > 0 ? left(lefts) : right(rights);
}

/** The values of the Lefts and the values of the Rights, each in order. */
export function separateEithers<L, R>(eithers: readonly Either<L, R>[]): [L[], R[]];
/** The form for Eithers of different types. */
export function separateEithers<X extends AnyEither>(eithers: readonly X[]): [ErrorOf<X>[], ValueOf<X>[]];
export function separateEithers(eithers: readonly AnyEither[]): unknown {
  const { lefts, rights } = separate("separateEithers", eithers);
  return [lefts, rights];
}

/** A Right of all the values if every Either is a Right, or else a Left of all the Lefts' values. */
export function accumulate<L, R>(eithers: readonly Either<L, R>[]): Either<NonEmptyReadOnlyArray<L>, readonly R[]>;
/** The form for Eithers of different types. */
export function accumulate<X extends AnyEither>(
  eithers: readonly X[],
): Either<NonEmptyReadOnlyArray<ErrorOf<X>>, readonly ValueOf<X>[]>;
export function accumulate(eithers: readonly AnyEither[]): AnyEither {
  return gather("accumulate", eithers);
}

/** A Right of the tuple of values if every argument is a Right, or else a Left of all the Lefts' values. */
export function zipOrAccumulate<T extends readonly AnyEither[]>(
  ...eithers: T
): Either<NonEmptyReadOnlyArray<ErrorOf<T[number]>>, Rights<T>>;
/** The form that takes the Left's type, and then each Right's, as type arguments. */
export function zipOrAccumulate<L, A, B = _, C = _, D = _, E = _, F = _, G = _, H = _, I = _, J = _>(
  ...eithers: Eithers<L, Given<[A, B, C, D, E, F, G, H, I, J]>> & AnyEither[]
): Either<NonEmptyReadOnlyArray<L>, Given<[A, B, C, D, E, F, G, H, I, J]>>;
export function zipOrAccumulate(...eithers: AnyEither[]): AnyEither {
  return gather("zipOrAccumulate", eithers);
}

/** A Right of the tuple of values if every argument is a Right, or else the first Left. */
export function zipOrBind<T extends readonly AnyEither[]>(...eithers: T): Either<ErrorOf<T[number]>, Rights<T>>;
/** The form that takes the Left's type, and then each Right's, as type arguments. */
export function zipOrBind<L, A, B = _, C = _, D = _, E = _, F = _, G = _, H = _, I = _, J = _>(
  ...eithers: Eithers<L, Given<[A, B, C, D, E, F, G, H, I, J]>> & AnyEither[]
): Either<L, Given<[A, B, C, D, E, F, G, H, I, J]>>;
export function zipOrBind(...eithers: AnyEither[]): AnyEither {
  const { lefts, rights } = separate("zipOrBind", eithers);
  return lefts.length > 0 ? left(lefts[0]) : right(rights);
}
