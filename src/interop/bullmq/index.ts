export { toProcessor } from "./processor.js";
