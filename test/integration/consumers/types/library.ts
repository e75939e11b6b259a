// A user's library that leaves every type to inference. Its declarations can be written only if each has a public name.
import * as t from "tryline";
import { Try, TaggedError, left, right } from "tryline";
import { fun } from "tryline/bccc";
import { http, HttpError } from "tryline/http";
import { explore, virtualClock } from "tryline/testing";
import { fromTuple, toTuple, tryCatch, tryFn, tryPipe } from "tryline/tuple";

export class NotFound extends TaggedError("NotFound")<{ id: string }> {}
export class Closed extends TaggedError("Closed") {}
export class Late extends t.TimeoutError {}
export const Base = TaggedError("Base");

export const find = (id: string) => (id ? right({ id }) : left(new NotFound({ id })));
export const user = (id: string) => Try.from(find(id)).timeout(100).retry(2);
export const recovered = user("1").recover({ NotFound: ({ id }) => id });
export const settled = user("1").run();
export const reified = user("1").either();
export const all = Try.all({ user: user("1"), n: t.some(1) });
export const allSettled = Try.allSettled([user("1"), t.ok(1)]);
export const validated = Try.validate([user("1"), Try.failure(new Closed())]);
export const first = Try.any([user("1"), Try.sleep(1)]);
export const each = Try.forEach(["1"], user);
export const streamed = t.stream(["1"], user);
export const resource = Try.using(
  () => ({ [Symbol.dispose]() {} }),
  () => user("1"),
);

export const count = t.state((n: number) => [n + 1, n]);
export const host = t.reader((env: { host: string; port: number }) => env.host);
export const needy = Try.gen(function* () {
  yield* t.tell("started");
  return [yield* count, yield* host] as const;
});
export const partly = needy.provide({ host: "localhost" });
export const met = partly.provide({ port: 1 }).withState(0).withLogs();

export function* bare(id: string) {
  return (yield* user(id)).id + (yield* count);
}
export const helper = Try.fn(function* (id: string) {
  return yield* bare(id);
});
export const hardened = <A, E, R>(step: Try<A, E, R>) => step.timeout(1).retry(1).pipe(breaker);
export const lifted = <A, E, R>(step: t.Step<A, E, R>) => Try.from(step);
export const generic = <A, E>(step: Try<A, E>) =>
  Try.gen(function* () {
    return [yield* step];
  });
export const observed = <A, E>(step: Try<A, E>) => step.peek(() => t.tell("seen")).andFinally(() => {});

export const breaker = t.circuitBreaker({ failures: 3 });
export const policies = [
  t.bulkhead({ concurrency: 1 }),
  t.rateLimit({ limit: 1, per: 1 }),
  t.hedge({ after: 1 }),
] as const;
export const shared = t.sharedRateLimit({ limiter: { consume: async () => {} }, key: "key" });
export const guarded = user("1").pipe(breaker, shared, ...policies);
export const cached = t.cache(user, { ttl: 1 });

export const api = http.create({ baseUrl: "http://127.0.0.1" });
export const request = api.get("/users/:id", { params: { id: 1 } });
export const body = request.json().recover(HttpError, ({ status }) => status);
export const bytes = request.bytes();
export const live = request.response((response) => Try.of(() => response.text()));

export const eithers = [t.zipOrAccumulate(find("1"), right(1)), t.tryE(() => 1)] as const;
export const data = [
  t.maybe(1),
  t.none(),
  t.ok(1),
  t.fail("no"),
  t.listOf(1),
  t.logger(["a"], 1),
  count.run(0),
] as const;
export const serialized = t.serializeError(new Closed());

export const tuples = [toTuple(user("1")), fromTuple(tryCatch(() => 1)), tryFn((n: number) => n)] as const;
export const piped = tryPipe(
  (n: number) => n + 1,
  (n) => String(n),
);
export const applied = fun((n: number) => n + 1)
  .then(fun(String))
  .f(1);
export const clock = virtualClock();
export const explored = explore(() => ({ program: user("1"), check() {} }));
