export { Either, Left, left, Right, right, type IEither, type IEitherPattern } from "./either.js";
export { accumulate, separateEithers, zipOrAccumulate, zipOrBind } from "./either-combine.js";
export type { NonEmptyArray, NonEmptyReadOnlyArray } from "./either-combine.js";
export { either, ensure, ensureContains, ensureExists, tryE } from "./either-make.js";
export { Logger, logger, tell } from "./logger.js";
export { Reader, reader, type IReader } from "./reader.js";
export { State, state, type StatePair, type StateTupple } from "./state.js";
