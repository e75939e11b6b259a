import { Try } from "tryline";

/** Gives `value` after `ms`. */
export const after = (ms, value) => Try.sleep(ms).map(() => value);

/** Fails with `error` after `ms`. */
export const failAfter = (ms, error) => Try.sleep(ms).flatMap(() => Try.failure(error));

/** Waits until it is cancelled. */
export const forever = Try.sleep(Infinity);

/** Starts a run, and gives the promise of its settled Try with `abort(reason)` on it. */
export function begin(step, options) {
  const controller = new AbortController();
  const settled = step.run({ ...options, signal: controller.signal });
  return Object.assign(settled, { abort: (reason) => controller.abort(reason) });
}

/** Runs a Try to its end on sinon's clock, and gives the settled Try. */
export async function finish(clock, step, options) {
  const settled = step.run(options);
  await clock.runAllAsync();
  return settled;
}

/** A step that records the signal it was given in `signals`, and gives what `work` gives. */
export const watching = (signals, work = () => undefined) =>
  Try.of(({ signal }) => {
    signals.push(signal);
    return work();
  });
