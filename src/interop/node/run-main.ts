import { checkDuration, checkOptions, checkStep } from "../../effect/arguments.js";
import { explainWithStack } from "../../effect/inspect/explain.js";
import type { Step } from "../../effect/step.js";
import { fromNode } from "../../effect/try.js";
import { requestTurn, systemClock } from "../../runtime/index.js";

/** How `runMain` shuts down. */
export interface RunMainOptions {
  /** How long cleanup may take after SIGINT or SIGTERM, in milliseconds. Default 10,000. */
  readonly grace?: number | undefined;
}

/** A shell reports the end of a process by a signal as 128 plus the signal's number. */
const EXIT_CODES = { SIGINT: 130, SIGTERM: 143 };
const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/**
 * Ctrl-C goes to a whole process group, and a launcher in it such as npm, tsx or `node --watch` passes its own copy on,
 * as the same signal or as SIGTERM. One that comes within this many milliseconds of the first is taken for such a copy.
 */
const REPEAT_MS = 500;

/** The period of a timer that is only there to be pending. */
const KEEP_ALIVE_MS = 2 ** 30;

/** Waits for output that a pipe has not yet taken, which `process.exit` would drop. */
const flushed = (output: NodeJS.WriteStream): Promise<unknown> | undefined =>
  output.writableLength > 0 ? new Promise((resolve) => output.write("", resolve)) : undefined;

/**
 * Runs a whole program, and keeps the process alive meanwhile. A failure is printed with its stack, and exits with 1.
 * SIGINT and SIGTERM cancel the run, wait for its cleanup, and exit with 130 and 143; a second signal or the end of
 * `grace` exits at once, but a repeat within half a second counts as the first. After a success the process is left to end by itself.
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
  let expectedCopies: readonly string[] = [];

  function abandon(why: string): never {
    console.error(`Exiting before cleanup has finished: ${why}`);
    process.exit(exitCode);
  }

  const listeners = SIGNALS.map((name) => {
    const listener = (): void => {
      if (expectedCopies.includes(name)) return;
      exitCode = EXIT_CODES[name];
      if (controller.signal.aborted) abandon(`received a second signal, ${name}`);
      systemClock.timer(() => abandon(`the grace period of ${grace} ms is over`), grace);
      expectedCopies = [name, "SIGTERM"];
      // Node runs timers before it reads signals, so a copy that came while cleanup was blocking needs one more turn.
      systemClock.timer(() => requestTurn(() => (expectedCopies = [])), REPEAT_MS);
      controller.abort(new DOMException(`Received ${name}`, "AbortError"));
    };
    process.on(name, listener);
    return { name, listener };
  });
  // Neither a signal listener nor a pending promise keeps Node running.
  const keepAlive = setInterval(() => undefined, KEEP_ALIVE_MS);

  void program.run({ signal: controller.signal }).then(async (result) => {
    if (result.ok) {
      clearInterval(keepAlive);
      for (const { name, listener } of listeners) process.off(name, listener);
      return;
    }
    if (!result.cancelled) console.error(explainWithStack(result));
    await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
    process.exit(exitCode);
  });
}
