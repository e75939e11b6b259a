import { expectTypeOf } from "expect-type";
import { saga, TaggedError, undoWith, type NeedsEnv, type Try } from "tryline";
import { checkpoint, toProcessor } from "tryline/bullmq";

class Declined extends TaggedError("Declined") {}
declare const charge: Try<{ id: string }, Declined>;
declare const needy: Try<number, Declined, NeedsEnv<string>>;

expectTypeOf(charge.pipe(checkpoint("charge"))).toEqualTypeOf<Try<{ id: string }, Declined>>();
expectTypeOf(needy.pipe(checkpoint("needy"))).toEqualTypeOf<Try<number, Declined, NeedsEnv<string>>>();

const undoable = charge.pipe(
  checkpoint("charge"),
  undoWith((value) => expectTypeOf(value).toEqualTypeOf<{ id: string }>()),
);
expectTypeOf(toProcessor(() => undoable.pipe(saga))).returns.resolves.toEqualTypeOf<{ id: string }>();

// @ts-expect-error A job is no saga.
toProcessor(() => undoable);
// @ts-expect-error A key is a string.
checkpoint(1);
