// No operator of rxjs is used here: before 7.2 they are only in a folder that an ES module cannot import by the same name.
export { fromObservable, toObservable } from "./bridge.js";
export { maybeToObservable, resultToObservable, unwrapResultAsObservable } from "./data.js";
