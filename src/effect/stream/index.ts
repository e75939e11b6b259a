export { stream, type StreamOptions } from "./shorthand.js";
export { Stream } from "./stream.js";
