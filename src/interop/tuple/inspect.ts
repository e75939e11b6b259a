import { reject } from "../../effect/arguments.js";
import { isObject, show, toError } from "../../runtime/index.js";

/** `[data, null]` after a success, and `[null, error]` after a failure. */
export type TryResult<T> = [T, null] | [null, Error];

/** A result that was taken apart and put together again, as in `isSuccess([data, error])`. */
export type Loose<T> = readonly [T | null, Error | null];

/** A result's error, if it has one. */
export function errorOf(where: string, result: unknown): Error | undefined {
  if (!Array.isArray(result)) reject(where, "result", "a [data, error] tuple", result);
  return (result[1] as Error | null) ?? undefined;
}

const NO_DATA = "The result has no data";

const fieldOf = (data: unknown, key: PropertyKey): unknown => (isObject(data) ? data[key] : undefined);

function messageOf(data: unknown): string | undefined {
  const message = fieldOf(data, "message");
  return typeof message === "string" ? message : undefined;
}

/** The value itself if it is an Error, or else an Error that has it as `cause`. A string is the message too. */
export const ensureError = (value: unknown): Error =>
  typeof value === "string" ? new Error(value, { cause: value }) : toError(value);

/** Whether a result has no error. Its data may be anything, `null` too. */
export function isSuccess<T>(result: TryResult<T>): result is [T, null];
/** The form for a result that was taken apart. */
export function isSuccess<T>(result: Loose<T>): result is [T, null];
export function isSuccess(result: Loose<unknown>): boolean {
  return errorOf("isSuccess", result) === undefined;
}

/** The same as `isSuccess`. */
export const isTrySuccess: typeof isSuccess = isSuccess;

/** Whether a result has an error. */
export function isError<T>(result: TryResult<T>): result is [null, Error];
/** The form for a result that was taken apart. */
export function isError<T>(result: Loose<T>): result is [null, Error];
export function isError(result: Loose<unknown>): boolean {
  return errorOf("isError", result) !== undefined;
}

/**
 * Whether a result has an error, no data, or data whose `success` is `false`. A `statusKey` names one more field that
 * must not be `false`, and `null` turns the check of fields off. `0`, `""` and `false` are data.
 */
export function isFailure<T>(result: Loose<T>, statusKey?: keyof NonNullable<T> | null): boolean {
  if (errorOf("isFailure", result) !== undefined || result[0] == null) return true;
  return statusKey !== null && ["success", statusKey ?? "success"].some((key) => fieldOf(result[0], key) === false);
}

/** A result's error, or a new one if its data is `null` or `undefined`, or has `false` under `statusKey`. Otherwise `undefined`. */
export function isErrorOrNoData<T>(result: Loose<T>, statusKey?: string): Error | undefined {
  const error = errorOf("isErrorOrNoData", result);
  if (error !== undefined) return ensureError(error);
  const [data] = result;
  if (data == null) return new Error(NO_DATA);
  if (statusKey === undefined || fieldOf(data, statusKey) !== false) return undefined;
  return new Error(messageOf(data) ?? `The result's ${show(statusKey)} is false`, { cause: data });
}

/** Why a result failed: its error's message, that it has no data, or the `message` of data whose `success` is not `true`. */
export function getFailureReason<T>(result: Loose<T>): string | undefined {
  errorOf("getFailureReason", result);
  const [data] = result;
  return (
    isErrorOrNoData(result, "success")?.message ?? (fieldOf(data, "success") === true ? undefined : messageOf(data))
  );
}
