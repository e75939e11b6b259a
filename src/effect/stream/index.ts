export { stream, type StreamOptions } from "./shorthand.js";
