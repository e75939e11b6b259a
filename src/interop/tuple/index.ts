export { fromTuple, toTuple } from "./bridge.js";
export { tryCatch, tryFn, tryMap, tryPipe, tryPromise } from "./capture.js";
export { ensureError, getFailureReason, isError, isErrorOrNoData, isFailure } from "./inspect.js";
export { isSuccess, isTrySuccess, type TryResult } from "./inspect.js";
