export { requestSignal } from "./request-signal.js";
export { runMain, type RunMainOptions } from "./run-main.js";
