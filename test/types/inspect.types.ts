import { expectTypeOf } from "expect-type";
import { explain, serializeError, toMermaid, toText, Try } from "tryline";
import type { Clock, NeedsState, SerializedError, TimeoutError } from "tryline";
import { span } from "tryline/otel";
import { ExplorationError, explore, virtualClock, type VirtualClock } from "tryline/testing";

declare const needy: Try<number, TimeoutError, NeedsState<string>>;
const timed = Try.success(1).timeout(5);

// Printing takes any step, with or without needs.
expectTypeOf([toText(needy), toMermaid(needy), explain(await timed.run()), explain(null)]).toEqualTypeOf<string[]>();
// @ts-expect-error A promise is not a step.
toText(Promise.resolve(1));

expectTypeOf(serializeError(new Error())).toEqualTypeOf<SerializedError>();
expectTypeOf(serializeError("text")).toBeUnknown();

// A span changes no type.
expectTypeOf(needy.pipe(span("a"), span("b", { attributes: { id: 1 } }))).toEqualTypeOf<typeof needy>();
// @ts-expect-error An attribute is not an object.
span("a", { attributes: { user: {} } });

expectTypeOf(virtualClock({ manual: true, seed: 1 })).toExtend<Clock>();
await timed.get({ clock: virtualClock() });
// @ts-expect-error A clock cannot be written by hand.
await timed.get({ clock: { now: () => 0 } });

// The check gets the program's own result type.
const explored = explore((clock: VirtualClock) => ({
  program: timed,
  check(settled) {
    expectTypeOf(clock.now()).toBeNumber();
    if (settled.ok) expectTypeOf(settled.value).toEqualTypeOf<number>();
    else expectTypeOf(settled.error).toEqualTypeOf<TimeoutError | Error>();
  },
}));
expectTypeOf(explored).toEqualTypeOf<Promise<{ runs: number }>>();
await explore(async () => ({ program: timed, check: (settled) => !settled.ok || settled.value > 0 }), { seeds: 1 });
const searched = explore(() => ({ program: timed, check: (settled) => !settled.ok || settled.value > 0 }), {
  faults: 2,
  maxRuns: 100,
});
expectTypeOf(searched).toEqualTypeOf<Promise<{ runs: number; exhaustive: boolean }>>();
// @ts-expect-error The program's needs must be met.
await explore(() => ({ program: needy, check() {} }));
// @ts-expect-error A scenario has a check.
await explore(() => ({ program: timed }));

declare const caught: unknown;
if (caught instanceof ExplorationError) expectTypeOf(caught.replay).toBeString();
