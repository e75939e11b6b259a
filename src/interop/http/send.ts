import { toError } from "../../runtime/index.js";
import type { Outgoing } from "./build.js";
import { networkError, refuse } from "./errors.js";
import type { Plan } from "./plan.js";

/** Hands a request to fetch, and names what that rejects with. */
export async function send({ url, prefix, options }: Plan, request: Outgoing): Promise<Response> {
  const { fetch: transport = fetch } = options;
  const { init, isSafe, isReplayable } = request;
  try {
    return await transport(url, init);
  } catch (thrown) {
    // Before it sends, fetch refuses bad options with a TypeError that has no cause.
    const { name, cause, message } = toError(thrown);
    if (name === "TypeError" && !cause && !message.includes("fetch")) refuse(prefix + message);
    const followsNoRedirect = init.redirect === "error" || init.redirect === "manual";
    throw networkError(prefix, thrown, { isSafe, isSafeIfUnconnected: isReplayable && followsNoRedirect });
  }
}
