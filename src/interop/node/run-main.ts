import { checkDuration, checkOptions, checkStep } from "../../effect/arguments.js";
import { explain } from "../../effect/inspect/explain.js";
import type { Step } from "../../effect/step.js";
import { fromNode } from "../../effect/try.js";
import { systemClock } from "../../runtime/index.js";

/** How `runMain` shuts down. */
export interface RunMainOptions {
  /** How long cleanup may take after SIGINT or SIGTERM, in milliseconds. Default 10,000. */
  readonly grace?: number | undefined;
}

/** A shell reports the end of a process by a signal as 128 plus the signal's number. */
const EXIT_CODES = { SIGINT: 130, SIGTERM: 143 };
const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** Waits for output that a pipe has not yet taken, which `process.exit` would drop. */
const flushed = (output: NodeJS.WriteStream): Promise<unknown> | undefined =>
  output.writableLength > 0 ? new Promise((resolve) => output.write("", resolve)) : undefined;

/**
 * Runs a whole program, and keeps the process alive meanwhile. A failure is printed with `explain`, and exits with 1.
 * SIGINT and SIGTERM cancel the run, wait for its cleanup, and exit with 130 and 143; a second signal or the end of
 * `grace` exits at once. After a success the process is left to end by itself.
 *
 * @example
 * runMain(Try.using(listen, () => Try.sleep(Infinity), close), { grace: 5_000 });
 */
export function runMain(main: Step<unknown, unknown>, options?: RunMainOptions): void {
  const program = fromNode<unknown, unknown, never>(checkStep("runMain", "main", main));
  const { grace: given = 10_000 } = checkOptions("runMain", options);
  const grace = checkDuration("runMain", "grace", given);
  const controller = new AbortController();
  let exitCode = 1;

  function abandon(why: string): never {
    console.error(`Exiting before cleanup has finished: ${why}`);
    process.exit(exitCode);
  }

  const listeners = SIGNALS.map((name) => {
    const listener = (): void => {
      exitCode = EXIT_CODES[name];
      if (controller.signal.aborted) abandon(`received a second signal, ${name}`);
      systemClock.timer(() => abandon(`the grace period of ${grace} ms is over`), grace);
      controller.abort(new DOMException(`Received ${name}`, "AbortError"));
    };
    process.on(name, listener);
    return [name, listener] as const;
  });
  // Neither a signal listener nor a pending promise keeps Node running.
  const keepAlive = setInterval(() => undefined, 2 ** 30);

  void program.run({ signal: controller.signal }).then(async (result) => {
    if (result.ok) {
      clearInterval(keepAlive);
      for (const [name, listener] of listeners) process.off(name, listener);
      return;
    }
    if (!result.cancelled) console.error(explain(result));
    await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
    process.exit(exitCode);
  });
}
