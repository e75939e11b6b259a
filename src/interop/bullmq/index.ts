export { checkpoint } from "./checkpoints/checkpoint.js";
export { toProcessor } from "./processor.js";
