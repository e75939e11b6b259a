// A function with no return annotation gives a union of steps, such as Try<string, never> | Try<never, Error>.
import { expectTypeOf } from "expect-type";
import { bulkhead, fail, left, none, ok, right, some, state, TaggedError, Try } from "tryline";
import type { Either, NoSuchElementException, OverloadedError, Result } from "tryline";

class Missing extends TaggedError("Missing") {}
class Banned extends TaggedError("Banned") {}

function find(id: string) {
  if (!id) return Try.failure(new Missing());
  return id === "x" ? Try.failure(new Banned()) : Try.success(id);
}
const found = find("a");
type Failures = Missing | Banned;

expectTypeOf(await found.get()).toEqualTypeOf<string>();
expectTypeOf(found.getSync()).toEqualTypeOf<string>();
expectTypeOf(await found.getOrElse(0)).toEqualTypeOf<string | number>();
expectTypeOf(await found.getOrElseGet((error) => error.message.length)).toEqualTypeOf<string | number>();
expectTypeOf(await found.getOrElseThrow((error) => error.message)).toEqualTypeOf<string>();
expectTypeOf(
  await found
    .map((id) => id.length)
    .timeout(1)
    .retry(1)
    .get(),
).toEqualTypeOf<number>();
const settled = await found.run();
if (settled.ok) expectTypeOf(settled.value).toEqualTypeOf<string>();

expectTypeOf(found.flatMap((id) => right(id.length))).toEqualTypeOf<Try<number, Failures>>();
expectTypeOf(found.filter((id) => id > "")).toEqualTypeOf<Try<string, Failures | NoSuchElementException>>();
expectTypeOf(found.recover((error) => error.message.length)).toEqualTypeOf<Try<string | number, never>>();
expectTypeOf(found.recover("Missing", (error) => error.name)).toEqualTypeOf<Try<string, Banned>>();
expectTypeOf(found.recoverWith(() => left("no"))).toEqualTypeOf<Try<string, string>>();
expectTypeOf(found.recover(Banned, () => 1)).toEqualTypeOf<Try<string | number, Missing>>();
expectTypeOf(Try.from(found).recover({ Missing: () => "m", Banned: (error) => error.message })).toEqualTypeOf<
  Try<string, never>
>();
expectTypeOf(found.recoverWith("Banned", () => left(1))).toEqualTypeOf<Try<string, Missing | number>>();
expectTypeOf(
  found.flatMapIf(
    (id) => id > "",
    (id) => right(id.length),
  ),
).toEqualTypeOf<Try<string | number, Failures>>();
expectTypeOf(
  await found
    .peek((id) => id.length)
    .onFailure((error) => error.name)
    .andFinally(() => 1)
    .either()
    .get(),
).toExtend<Either<Error, string>>();
expectTypeOf(found.mapFailure((error) => error.message)).toEqualTypeOf<Try<string, string>>();
expectTypeOf(found.pipe(bulkhead({ concurrency: 1 }))).toEqualTypeOf<Try<string, Failures | OverloadedError>>();

// @ts-expect-error No member fails with this name.
found.recover("Gone", () => 1);

const needy = Math.random() > 0.5 ? Try.from(state((n: number) => [n, n])) : Try.failure("no");
// @ts-expect-error One branch still needs its state.
void needy.get();

const checked = ((n: number) => (n > 0 ? right(n) : left("negative")))(1);
expectTypeOf(checked.map((n) => n > 1)).toEqualTypeOf<Either<string, boolean>>();
expectTypeOf(checked.mapLeft((why) => why.length)).toEqualTypeOf<Either<number, number>>();
expectTypeOf(checked.flatMap((n) => right(n > 1))).toEqualTypeOf<Either<string, boolean>>();
expectTypeOf(checked.flatMapLeft((why) => left(why.length))).toEqualTypeOf<Either<number, number>>();
expectTypeOf(await checked.map(async (n) => n > 1)).toEqualTypeOf<Either<string, boolean>>();
expectTypeOf(await checked.flatMap(async (n) => (n > 1 ? right(n) : left(n)))).toEqualTypeOf<
  Either<string | number, number>
>();
expectTypeOf(checked.getOrDefault(0)).toEqualTypeOf<number>();
expectTypeOf(
  checked.fold(
    (why) => why.length,
    (n) => n + 1,
  ),
).toEqualTypeOf<number>();
expectTypeOf(checked.match({ left: (why) => why.length, right: (n) => n + 1 })).toEqualTypeOf<number>();

const parsed = ((n: number) => (n > 0 ? ok(n) : fail("negative")))(1);
expectTypeOf(parsed.map((n) => n > 1)).toExtend<Result<boolean, string>>();
expectTypeOf(parsed.flatMap((n) => ok(n > 1))).toExtend<Result<boolean, string>>();
expectTypeOf(parsed.unwrapOr(0)).toEqualTypeOf<number>();
expectTypeOf(((n: number) => (n > 0 ? some(n) : none()))(1).valueOr(0)).toEqualTypeOf<number>();
