import { isObject } from "../../runtime/index.js";
import { reject } from "../arguments.js";
import type { ErrorOf, ValueOf } from "../step.js";
import { checkArray } from "./check-array.js";
import { left, right, type AnyEither, type Either } from "./either.js";

/** An array of at least one item. */
export type NonEmptyArray<T> = [T, ...T[]];

/** A read-only array of at least one item. */
export type NonEmptyReadOnlyArray<T> = readonly [T, ...T[]];

/** Whether an array has an item. */
export function isNotEmpty<T>(items: T[]): items is NonEmptyArray<T>;
/** The form for a read-only array. */
export function isNotEmpty<T>(items: readonly T[]): items is NonEmptyReadOnlyArray<T>;
export function isNotEmpty(items: readonly unknown[]): boolean {
  return checkArray("isNotEmpty", "items", "an array", items).length > 0;
}

type Rights<T extends readonly AnyEither[]> = { -readonly [Key in keyof T]: ValueOf<T[Key]> };
type Eithers<L, T extends unknown[]> = { [Key in keyof T]: Either<L, T[Key]> };

/** The arguments of a zip, whose places are optional after the first two. */
type WithGaps = readonly [AnyEither, AnyEither, ...(AnyEither | undefined)[]];
const REQUIRED_PLACES = 2;

/** The values of the Eithers that are there. One that may be `undefined` gives a tuple for each case. */
type Present<T extends readonly unknown[]> = T extends readonly [infer First, ...infer Rest]
  ? | (undefined extends First ? Present<Rest> : never)
    | ([First] extends [undefined] ? never : [ValueOf<Extract<First, AnyEither>>, ...Present<Rest>])
  : T extends readonly []
    ? []
    : ValueOf<Extract<T[number], AnyEither>>[];

/** Stands for a type argument that was left out. */
type _ = "~unset";

/** The type arguments that were given. */
type Given<T extends unknown[]> = T extends [...infer Rest, infer Last]
  ? [Last, _, keyof Last] extends [_, Last, keyof _]
    ? Given<Rest>
    : T
  : [];

/** From the place `optionalFrom` on, an `undefined` is skipped. */
function separate(
  where: string,
  eithers: Iterable<unknown>,
  optionalFrom = Infinity,
): { lefts: unknown[]; rights: unknown[] } {
  const given: unknown = eithers;
  if (!isObject(given) || !(Symbol.iterator in given) || "side" in given) {
    reject(where, "eithers", "an array of Eithers", given);
  }
  const lefts: unknown[] = [];
  const rights: unknown[] = [];
  let place = 0;
  // By its fields, not its class: an Either may come from another copy of the library.
  for (const item of eithers as Iterable<AnyEither | undefined>) {
    if (item?.side === "right") rights.push(item.val);
    else if (item?.side === "left") lefts.push(item.val);
    else if (item !== undefined || place < optionalFrom) reject(where, `item ${place}`, "an Either", item);
    place++;
  }
  return { lefts, rights };
}

function gather(where: string, eithers: Iterable<unknown>, optionalFrom?: number): AnyEither {
  const { lefts, rights } = separate(where, eithers, optionalFrom);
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
/** The form that skips an `undefined` after the first two. */
export function zipOrAccumulate<T extends WithGaps>(
  ...eithers: T
): Either<NonEmptyReadOnlyArray<ErrorOf<NonNullable<T[number]>>>, Present<T>>;
/** The form that skips an `undefined` after the first two, and takes type arguments. */
// prettier-ignore
export function zipOrAccumulate<L, A, B, C = never, D = never, E = never, F = never, G = never, H = never, I = never, J = never>(
  ...eithers: [Either<L, A>, Either<L, B>, ...(Either<L, C | D | E | F | G | H | I | J> | undefined)[]]
): Either<NonEmptyReadOnlyArray<L>, [A, B, ...(C | D | E | F | G | H | I | J)[]]>;
export function zipOrAccumulate(...eithers: unknown[]): AnyEither {
  return gather("zipOrAccumulate", eithers, REQUIRED_PLACES);
}

/** A Right of the tuple of values if every argument is a Right, or else the first Left. */
export function zipOrBind<T extends readonly AnyEither[]>(...eithers: T): Either<ErrorOf<T[number]>, Rights<T>>;
/** The form that takes the Left's type, and then each Right's, as type arguments. */
export function zipOrBind<L, A, B = _, C = _, D = _, E = _, F = _, G = _, H = _, I = _, J = _>(
  ...eithers: Eithers<L, Given<[A, B, C, D, E, F, G, H, I, J]>> & AnyEither[]
): Either<L, Given<[A, B, C, D, E, F, G, H, I, J]>>;
/** The form that skips an `undefined` after the first two. */
export function zipOrBind<T extends WithGaps>(...eithers: T): Either<ErrorOf<NonNullable<T[number]>>, Present<T>>;
/** The form that skips an `undefined` after the first two, and takes type arguments. */
// prettier-ignore
export function zipOrBind<L, A, B, C = never, D = never, E = never, F = never, G = never, H = never, I = never, J = never>(
  ...eithers: [Either<L, A>, Either<L, B>, ...(Either<L, C | D | E | F | G | H | I | J> | undefined)[]]
): Either<L, [A, B, ...(C | D | E | F | G | H | I | J)[]]>;
export function zipOrBind(...eithers: unknown[]): AnyEither {
  const { lefts, rights } = separate("zipOrBind", eithers, REQUIRED_PLACES);
  return lefts.length > 0 ? left(lefts[0]) : right(rights);
}
