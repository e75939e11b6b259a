export { undiciTransport } from "./transport.js";
