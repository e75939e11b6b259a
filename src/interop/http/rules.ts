// What HTTP says about trying again.

/** The methods that RFC 9110, section 9.2.2, calls idempotent. */
export const IDEMPOTENT_METHODS = /* @__PURE__ */ new Set(["GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE"]);

export const UNAUTHORIZED = 401;
export const CONTENT_TOO_LARGE = 413;
export const TOO_MANY_REQUESTS = 429;
export const UNAVAILABLE = 503;

/** Request Timeout, Too Early and Too Many Requests. */
const PASSING_CLIENT_FAULTS = /* @__PURE__ */ new Set([408, 425, TOO_MANY_REQUESTS]);

/** Not Implemented and HTTP Version Not Supported. */
const LASTING_SERVER_FAULTS = /* @__PURE__ */ new Set([501, 505]);

/** Whether a status may pass with time. */
export const isTransientStatus = (status: number): boolean =>
  status >= 500 && status < 600 ? !LASTING_SERVER_FAULTS.has(status) : PASSING_CLIENT_FAULTS.has(status);

/** Whether a status says that the server turned the request away before it did any work. */
export const isTurnedAway = (status: number): boolean => status === TOO_MANY_REQUESTS || status === UNAUTHORIZED;
