import { shared } from "../../runtime/index.js";

/** Whether a policy holds nothing that would be lost if a new one took its place. */
export type IsIdle = () => boolean;

const collector = /* @__PURE__ */ shared<{ checks?: IsIdle[] | undefined }>("idleChecks", {});

/** Called by a policy with a state as it is made, so that a `perKey` can ask it even from behind a user's function. */
export function declareIdleCheck(isIdle: IsIdle): void {
  collector.checks?.push(isIdle);
}

/** Calls `make`, and adds to `checks` those of every policy that it makes. */
export function collectIdleChecks<T>(checks: IsIdle[], make: () => T): T {
  const outer = collector.checks;
  collector.checks = checks;
  try {
    return make();
  } finally {
    collector.checks = outer;
  }
}
