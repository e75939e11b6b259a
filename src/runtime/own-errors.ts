import { shared } from "./format.js";

/** The errors that the library made, until a run ends with one and completes its stack. No other error is ever changed. */
export const ownErrors = /* @__PURE__ */ shared("ownErrors", new WeakSet());

/** Notes a new error as the library's. Its class cannot tell, since users can make those too. */
export function ours<E extends Error>(error: E): E {
  ownErrors.add(error);
  return error;
}
