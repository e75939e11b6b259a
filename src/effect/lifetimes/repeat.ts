import { act, flatMap, map, succeed, type Callback, type Node } from "../../runtime/index.js";
import { checkAtLeast, checkOptionalFunction, checkOptions, checkStep } from "../arguments.js";
import { sleep } from "../operators/time.js";
import type { Awaitable } from "../step.js";
import { fromNode, type Try } from "../try.js";

/** How `repeat` runs a chain whose values are `A`. */
export interface RepeatOptions<A = unknown> {
  /** How long after each success the next round begins, in milliseconds. */
  readonly every: number;
  /** Whether this value is the one to give. Without it, only a failure or a cancellation ends the rounds. */
  readonly until?: ((value: A) => Awaitable<boolean>) | undefined;
}

/** The form whose `until` is a type guard, which narrows the value. */
export function repeat<A, B extends A>(
  options: RepeatOptions<A> & { readonly until: (value: A) => value is B },
): <E, R>(source: Try<A, E, R>) => Try<B, E, R>;
/** The form with no `until`, which never gives a value. */
export function repeat(
  options: RepeatOptions & { readonly until?: undefined },
): <E, R>(source: Try<unknown, E, R>) => Try<never, E, R>;
/**
 * Runs the chain again `every` ms after each success, and gives the first value for which `until` holds. A failure ends it.
 *
 * @example
 * loadJob(id).pipe(repeat({ every: 1_000, until: (job) => job.isDone })).timeout(60_000);
 */
export function repeat<A>(options: RepeatOptions<A>): <B extends A, E, R>(source: Try<B, E, R>) => Try<B, E, R>;
export function repeat(options: RepeatOptions<never>): (source: never) => Try<unknown, unknown, unknown> {
  const given = checkOptions("repeat", options);
  const every = checkAtLeast("repeat", "every", given.every, 0);
  const until = checkOptionalFunction("repeat", "until", given.until);
  return (step) => fromNode(rounds(checkStep("repeat", "its argument", step), every, until));
}

/** The nodes form a ring, and each round is a tail call, so the rounds take no memory. */
function rounds(source: Node, every: number, until: Callback | undefined): Node {
  const round: Node = flatMap(source, (value: unknown) => {
    if (!until) return next;
    const result = succeed(value);
    return flatMap(map(result, until), (isDone: unknown) => (isDone ? result : next));
  });
  // A timer of 0 ms takes about 1 ms. The scheduler keeps a loop with no timer fair.
  const next = every > 0 ? flatMap(sleep(every), () => round) : round;
  return act(() => round, source, "repeat", every);
}
