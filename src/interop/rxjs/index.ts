export { fromObservable, toObservable } from "./bridge.js";
export { maybeToObservable, resultToObservable, unwrapResultAsObservable } from "./data.js";
