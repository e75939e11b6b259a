export { bearer } from "./bearer.js";
export { http } from "./client.js";
export { DecodeError, HttpError, NetworkError } from "./errors.js";
export type { HttpClient, HttpFailure, HttpMiddleware, HttpOptions, HttpRequest } from "./types.js";
export { TimeoutError } from "../../effect/errors/library.js";
export * from "./streams/index.js";
