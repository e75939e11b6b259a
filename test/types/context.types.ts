import { expectTypeOf } from "expect-type";
import { TaggedError, Try, type TimeoutError, type TryContext } from "tryline";

class Missing extends TaggedError("Missing")<{ id: string }> {}
class Gone extends TaggedError("Gone") {}

expectTypeOf(Try.of(({ timeLeft }) => timeLeft)).toEqualTypeOf<Try<number, never>>();
expectTypeOf(Try.awaited(async ({ signal }) => signal.aborted)).toEqualTypeOf<Try<boolean, never>>();

// A context can still be made by hand, and a function of one is still a callback.
const handMade: TryContext = { signal: AbortSignal.abort() };
const load = (context: TryContext) => context.timeLeft ?? Infinity;
load(handMade);
expectTypeOf(Try.of(load)).toEqualTypeOf<Try<number, never>>();

declare const found: Try<number, Missing | TimeoutError>;
expectTypeOf(found.mapFailure("Missing", async (error) => new Gone({ message: error.id }))).toEqualTypeOf<
  Try<number, Gone | TimeoutError>
>();
// @ts-expect-error That name is not among its failures.
found.mapFailure("Gone", () => 1);

const union = (id: string) => (id ? Try.success(1) : Try.failure(new Missing({ id })));
expectTypeOf(union("").mapFailure("Missing", (error) => error.id)).toEqualTypeOf<Try<number, string>>();
