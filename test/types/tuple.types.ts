import { expectTypeOf } from "expect-type";
import { maybe, Try, state } from "tryline";
import { fromTuple, getFailureReason, isError, isErrorOrNoData, isFailure, isSuccess, toTuple } from "tryline/tuple";
import { isTrySuccess, tryCatch, tryFn, tryMap, tryPipe, tryPromise, type TryResult } from "tryline/tuple";

const load = tryFn(async (id: string) => ({ id, status: true }));
expectTypeOf(load).toEqualTypeOf<(id: string) => Promise<TryResult<{ id: string; status: boolean }>>>();
expectTypeOf(tryFn<[string], number>((text) => text.length)).returns.toEqualTypeOf<Promise<TryResult<number>>>();
expectTypeOf(await tryPromise<number>(Promise.resolve(1))).toEqualTypeOf<TryResult<number>>();
expectTypeOf(await tryMap<string, number>(["a"], async (_, index) => index)).toEqualTypeOf<TryResult<number>[]>();

const [data, error] = await load("1");
if (!error) expectTypeOf(data.id).toEqualTypeOf<string>();
expectTypeOf(isSuccess([data, error]) && isError([data, error])).toEqualTypeOf<boolean>();
expectTypeOf(isFailure([data, error], "status")).toEqualTypeOf<boolean>();
expectTypeOf(isErrorOrNoData([data, error], "success")).toEqualTypeOf<Error | undefined>();
expectTypeOf(getFailureReason([data, error])).toEqualTypeOf<string | undefined>();
// @ts-expect-error The data has no such field.
isFailure([data, error], "state");

const parsed = tryCatch(() => 1);
if (isTrySuccess(parsed)) expectTypeOf(parsed).toEqualTypeOf<[number, null]>();
else expectTypeOf(parsed).toEqualTypeOf<[null, Error]>();

const piped = tryPipe(
  async (id: string, times: number) => id.repeat(times),
  (text) => text.length,
  async (length) => ({ length }),
);
expectTypeOf(piped).toEqualTypeOf<(id: string, times: number) => Promise<TryResult<{ length: number }>>>();
const inc = (n: number) => n + 1;
expectTypeOf(tryPipe(inc, inc, inc, inc, inc, inc, inc, inc, inc, (n) => n > 1)).returns.toEqualTypeOf<
  Promise<TryResult<boolean>>
>();
expectTypeOf(tryPipe(inc, inc, inc, inc, inc, inc, inc, inc, inc, inc, inc, String)).returns.toEqualTypeOf<
  Promise<TryResult<string>>
>();
expectTypeOf(tryPipe<[number], number, string>(inc, inc, String)).returns.toEqualTypeOf<Promise<TryResult<string>>>();
const upper = (text: string) => text.toUpperCase();
// @ts-expect-error The second stage does not take what the first gives.
tryPipe(inc, upper);

expectTypeOf(fromTuple(parsed as TryResult<number>)).toEqualTypeOf<Try<number>>();
expectTypeOf(fromTuple(tryPromise(Promise.resolve(1)))).toEqualTypeOf<Try<number>>();
expectTypeOf(fromTuple(({ signal }) => tryCatch(() => signal.aborted))).toEqualTypeOf<Try<boolean>>();
expectTypeOf(await toTuple(Try.success(1))).toEqualTypeOf<TryResult<number>>();
expectTypeOf(await toTuple(maybe("a"))).toEqualTypeOf<TryResult<string>>();
// @ts-expect-error Its state is missing.
toTuple(state((n: number) => [n, n]));
