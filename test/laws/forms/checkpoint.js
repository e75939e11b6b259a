import { Try } from "tryline";
import { checkpoint } from "tryline/bullmq";
import { checkStep } from "../../../src/effect/arguments.js";
import { fromNode } from "../../../src/effect/try.js";
import { JobAttempt } from "../../../src/interop/bullmq/attempt.js";

/** `toProcessor` would start a run of its own. This makes a chain an attempt of `job` within the program's run. */
const asAttempt = (job, chain) => fromNode(new JobAttempt(job).supervise(checkStep("asAttempt", "chain", chain)));

let keys = 0;

export const FORMS = {
  checkpoint: (w, s, n, a, b) =>
    Try.success().flatMap(() => {
      const job = {};
      let hasSucceeded = false;
      const step = Try.of(() => w.check(!hasSucceeded, "a stored step ran again"))
        .flatMap(() => a(s))
        .map(() => (hasSucceeded = true))
        .pipe(checkpoint(`key${keys++}`));
      const first = step.flatMap(() => b(s)).timeout(n * 2);
      return asAttempt(job, first.either()).flatMap(() => asAttempt(job, step));
    }),
};
