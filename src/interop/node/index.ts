export { requestSignal } from "./request-signal.js";
