import { expectTypeOf } from "expect-type";
import { Reader, saga, TaggedError, Try, undoWith, type NeedsEnv, type NeedsSaga } from "tryline";

class SoldOut extends TaggedError("SoldOut") {}
class Stuck extends TaggedError("Stuck") {}
interface Reservation {
  readonly id: string;
  readonly count: number;
}
declare const reserve: Try<Reservation, SoldOut>;
declare const release: (reservation: { readonly id: string }) => Try<void, Stuck>;

// The undo's value is inferred, and its failures stay out of the chain's.
const inferred = reserve.pipe(
  undoWith((reservation) => {
    expectTypeOf(reservation).toEqualTypeOf<Reservation>();
    return release(reservation);
  }),
);
expectTypeOf(inferred).toEqualTypeOf<Try<Reservation, SoldOut, NeedsSaga>>();
expectTypeOf(inferred.pipe(saga)).toEqualTypeOf<Try<Reservation, SoldOut>>();

// An undo that takes less does not widen the value, also when the operator is made apart from the chain.
const released = undoWith(release);
expectTypeOf(reserve.pipe(released, saga)).toEqualTypeOf<Try<Reservation, SoldOut>>();
expectTypeOf(reserve.pipe(undoWith(release), saga)).toEqualTypeOf<Try<Reservation, SoldOut>>();
expectTypeOf(
  reserve.pipe(
    undoWith(() => Promise.resolve(1)),
    saga,
  ),
).toEqualTypeOf<Try<Reservation, SoldOut>>();

// @ts-expect-error The undo takes another value.
Try.success(1).pipe(undoWith(release));
// @ts-expect-error There is no saga.
void inferred.get();

const generated = Try.gen(function* () {
  return (yield* inferred).count;
});
expectTypeOf(generated.pipe(saga)).toEqualTypeOf<Try<number, SoldOut>>();

// The undo's needs are the chain's.
declare const reader: Reader<{ url: string }, string>;
expectTypeOf(
  reserve.pipe(
    undoWith(() => reader),
    saga,
  ),
).toEqualTypeOf<Try<Reservation, SoldOut, NeedsEnv<{ url: string }>>>();
