import { expectTypeOf } from "expect-type";
import { adaptiveLimit, batched, bulkhead, cache, circuitBreaker, perKey, rateLimit, retryBudget, Try } from "tryline";
import type { CircuitBreaker, CircuitOpenError, CircuitState, NeedsEnv } from "tryline";
import type { NoSuchElementException, OverloadedError, Policy } from "tryline";

declare const work: Try<number, "no", NeedsEnv<{ port: number }>>;
type With<F> = Try<number, "no" | F, NeedsEnv<{ port: number }>>;

// A policy with stats is still generic in a pipe.

const limit = adaptiveLimit();
expectTypeOf(work.pipe(circuitBreaker(), limit)).toEqualTypeOf<With<CircuitOpenError | OverloadedError>>();
expectTypeOf(work.pipe(rateLimit({ limit: 1, per: 1 }), bulkhead({ concurrency: 1 }))).toEqualTypeOf<
  With<OverloadedError>
>();
expectTypeOf(work.retry({ budget: retryBudget() })).toEqualTypeOf<With<never>>();
expectTypeOf(limit.stats.limit).toBeNumber();
expectTypeOf(circuitBreaker().stats.opened).toBeNumber();
// A breaker that a user makes, as for a test, needs no stats.
expectTypeOf<Policy<CircuitOpenError> & { state: "closed" }>().toExtend<CircuitBreaker>();

// perKey

declare function breakerOf(host: string): ReturnType<typeof circuitBreaker>;
const breakerFor = perKey(breakerOf);
expectTypeOf(work.pipe(breakerFor("a"))).toEqualTypeOf<With<CircuitOpenError>>();
expectTypeOf(breakerFor("a").state).toEqualTypeOf<CircuitState>();
expectTypeOf(work.pipe(perKey(() => adaptiveLimit())(1))).toEqualTypeOf<With<OverloadedError>>();
// @ts-expect-error The key is a string.
breakerFor(1);
// @ts-expect-error An object is no key.
perKey((url: URL) => breakerOf(url.host));

// Loaders

declare function namesOf(ids: number[]): Try<Map<number, string>, "no">;
expectTypeOf(batched(namesOf)(1)).toEqualTypeOf<Try<string, "no" | NoSuchElementException>>();
// @ts-expect-error The loader gives a Map or an array.
batched((ids: number[]) => Try.success(ids.length));

declare function tokenOf(user: string): Try<{ expiresInMs: number }, "no">;
const token = cache(tokenOf, { ttl: ({ expiresInMs }) => expiresInMs, staleIfError: 1 });
expectTypeOf(token("a")).toEqualTypeOf<Try<{ expiresInMs: number }, "no">>();
