// What HTTP and the platform say about trying again.

/** The methods that RFC 9110, section 9.2.2, calls idempotent. */
export const IDEMPOTENT_METHODS = /* @__PURE__ */ new Set(["GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE"]);

export const TOO_MANY_REQUESTS = 429;

/** The statuses that may pass with time. */
export const TRANSIENT_STATUSES = /* @__PURE__ */ new Set([408, TOO_MANY_REQUESTS, 500, 502, 503, 504]);

/** Parts of the codes of faults that waiting will not mend. */
const LASTING_CODES = [
  "_ARG", // an invalid argument
  "_URL", // an invalid URL in a redirect
  "_REQ_", // a body that is not as long as its header says
  "_SUPP", // something that is not supported
  "CERT", // a bad certificate
  "_VERIFY", // a certificate that cannot be verified
];

/** The codes of zlib, for a corrupt body, start with this. */
const ZLIB_PREFIX = "Z_";

/** Parts of the codes which say that no connection was made. */
const UNCONNECTED_CODES = ["REFUSED", "NOTFOUND", "EAI_", "CONNECT_"];

export const isLastingCode = (code: string): boolean =>
  code.startsWith(ZLIB_PREFIX) || LASTING_CODES.some((part) => code.includes(part));

export const isUnconnectedCode = (code: string): boolean => UNCONNECTED_CODES.some((part) => code.includes(part));
