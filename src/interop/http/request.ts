import { checkStep, isPlainObject } from "../../effect/arguments.js";
import { adviceOf } from "../../effect/errors/advice.js";
import { retry, type RetryOptions } from "../../effect/operators/retry.js";
import { activity } from "../../effect/operators/transform.js";
import { fromNode } from "../../effect/try.js";
import { act, isObject, outcome, type Fiber, type Node } from "../../runtime/index.js";
import { after, attempt, ATTEMPTS, type Reading } from "./attempt.js";
import { refuse } from "./errors.js";
import { checkPolicies } from "./options.js";
import { isStream } from "./payload.js";
import type { Plan } from "./plan.js";
import { isTaken, uploadOf } from "./upload.js";

// A whole request: its attempts, inside its policies, inside its retry.

/** The `retry` option repeats only what is known to be safe, and so not what a user's own function throws. */
const isRetryable = (error: unknown): boolean =>
  isObject(error) && error.retryable === true && adviceOf(error, "retryable") === true;

/** A function is asked for each attempt, since `perKey` may have forgotten the policy that it gave before. */
function withPolicies({ method, url, label, layers }: Plan, source: Node): Node {
  let node = source;
  for (const { policies = [] } of layers) {
    const list = typeof policies === "function" ? policies({ method, url: new URL(url) }) : policies;
    checkPolicies(label, "policies", list);
    for (const policy of list) node = checkStep(label, "what a policy gives", policy(fromNode(node)));
  }
  return node;
}

/** Makes a run answer for a stream that was given as the body, even if no attempt comes to send it. */
function take(source: object, fiber: Fiber, { keep }: Reading): void {
  if (isTaken(source)) return;
  const upload = uploadOf(source);
  keep?.((clock) => upload.close(clock));
  fiber.guard((failure, value) =>
    keep && !failure ? outcome(failure, value) : after(upload.close(fiber.clock), fiber, failure, value),
  );
}

/** The node of a request. `detail` is for `Try`'s `withHeaders`. */
export function requestNode(plan: Plan, reading: Reading, detail?: { withHeaders: () => Node }): Node {
  const { label, prefix, refusal, options } = plan;
  const once = attempt(plan, reading);
  let node = once;
  if (refusal !== undefined) node = act(() => refuse(prefix + refusal));
  else if (options.policies) node = act(() => withPolicies(plan, once));
  if (options.retry !== undefined) {
    const given = (isPlainObject(options.retry) ? options.retry : { retries: options.retry }) as RetryOptions<unknown>;
    node = retry(node, { ...given, when: given.when ?? isRetryable });
  }
  const begin = (fiber: Fiber): Node => {
    if (isStream(options.body)) take(options.body, fiber, reading);
    if (options.middleware) fiber.setLocal(ATTEMPTS, { count: 0 });
    return activity(node, label);
  };
  return act(begin, undefined, label, detail);
}
