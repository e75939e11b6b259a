import type { EventEmitter } from "node:events";
import { expectTypeOf } from "expect-type";
import { alongside, fromCallback, repeat, transaction, Try } from "tryline";
import type { Either, NeedsEnv, NeedsLogs, RepeatOptions, TimeoutError } from "tryline";

type Env = NeedsEnv<{ port: number }>;
declare const work: Try<number, "no">;
declare const needy: Try<string, "lost", Env>;
declare const logging: Try<void, "unheard", NeedsLogs<string>>;

// transaction

interface Tx {
  commit(): Promise<void>;
  rollback(): Promise<void>;
}
declare const begin: () => Promise<Tx>;
declare const refused: Either<"conflict", void>;

const plain = transaction(begin, () => work, { commit: (tx) => tx.commit(), rollback: (tx) => tx.rollback() });
expectTypeOf(plain).toEqualTypeOf<Try<number, "no">>();
expectTypeOf(plain.timeout(1)).toEqualTypeOf<Try<number, "no" | TimeoutError>>();

// A rollback's failure is never the chain's, but its needs are.
expectTypeOf(transaction(begin, () => work, { commit: () => needy, rollback: () => logging })).toEqualTypeOf<
  Try<number, "no" | "lost", Env | NeedsLogs<string>>
>();
expectTypeOf(
  transaction(
    ({ signal }) => ({ signal }),
    (tx) => Promise.resolve(Try.success(tx.signal.aborted)),
    { commit: () => refused, rollback: () => undefined },
  ),
).toEqualTypeOf<Try<boolean, "conflict">>();
// @ts-expect-error Both ends are needed.
transaction(begin, () => work, { commit: () => undefined });
// @ts-expect-error `use` gives a step.
transaction(begin, () => 1, { commit: () => undefined, rollback: () => undefined });

// fromCallback

declare const emitter: EventEmitter;
expectTypeOf(
  fromCallback<string>((resolve) => {
    emitter.on("line", resolve);
    return () => emitter.off("line", resolve);
  }),
).toEqualTypeOf<Try<string, never>>();
expectTypeOf(fromCallback((resolve) => resolve())).toEqualTypeOf<Try<void, never>>();
// @ts-expect-error The value has the stated type.
fromCallback<string>((resolve) => resolve(1));
// @ts-expect-error A timer is no cleanup.
fromCallback((resolve) => setTimeout(resolve, 1));

// repeat

declare const job: Try<{ state: "running" } | { state: "done"; url: string }, "no", Env>;
declare const options: RepeatOptions<number>;
expectTypeOf(work.pipe(repeat({ every: 1, until: (n) => n > 2 }))).toEqualTypeOf<Try<number, "no">>();
expectTypeOf(work.pipe(repeat({ every: 1, until: (n) => Promise.resolve(n > 2) }))).toEqualTypeOf<Try<number, "no">>();
expectTypeOf(work.pipe(repeat({ every: 1, until: () => true }))).toEqualTypeOf<Try<number, "no">>();
expectTypeOf(work.pipe(repeat({ every: 1, until: Boolean }))).toEqualTypeOf<Try<number, "no">>();
expectTypeOf(work.pipe(repeat(options))).toEqualTypeOf<Try<number, "no">>();
expectTypeOf(needy.pipe(repeat({ every: 1 }))).toEqualTypeOf<Try<never, "lost", Env>>();
expectTypeOf(job.pipe(repeat({ every: 1, until: (each) => each.state === "done" }))).toEqualTypeOf<
  Try<{ state: "done"; url: string }, "no", Env>
>();
expectTypeOf(work.pipe(alongside(needy), repeat({ every: 1, until: (n) => n > 2 }))).toEqualTypeOf<
  Try<number, "no" | "lost", Env>
>();
// @ts-expect-error `until` takes the chain's value.
work.pipe(repeat({ every: 1, until: (text: string) => text === "" }));
// @ts-expect-error The wait has no default.
repeat({ until: () => true });

// alongside

expectTypeOf(work.pipe(alongside(needy))).toEqualTypeOf<Try<number, "no" | "lost", Env>>();
expectTypeOf(work.pipe(alongside(Try.sleep(1).pipe(repeat({ every: 1 }))))).toEqualTypeOf<Try<number, "no">>();
// @ts-expect-error It takes a step, not a function.
alongside(() => work);
