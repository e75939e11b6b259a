export { explain } from "./explain.js";
export { toMermaid } from "./mermaid.js";
export { toText } from "./text.js";
