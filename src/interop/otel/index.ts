export { span, type SpanOptions } from "./span.js";
