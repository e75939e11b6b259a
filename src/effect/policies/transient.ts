import { adviceOf } from "../errors/advice.js";

/** Whether a failure may be a sign of an upstream in trouble. A 404, which has `transient: false`, is an answer. */
export const isTransient = (error: unknown): boolean => adviceOf(error, "transient") !== false;
