export type { ServerSentEvent } from "./event-parser.js";
export { formatEvent } from "./format-event.js";
export { lines, ndjson } from "./lines.js";
export { pages } from "./pages.js";
export type { LinesOptions } from "./read.js";
export { sse, type SseOptions } from "./sse.js";
