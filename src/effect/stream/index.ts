export type { BatchOptions } from "./batch.js";
export type { StreamMapOptions } from "./concurrent.js";
export { stream, type StreamOptions } from "./shorthand.js";
export { Stream } from "./stream.js";
