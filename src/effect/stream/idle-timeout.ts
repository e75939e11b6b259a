import { act, cancelledBy, declared, ours, outcome, replacing, succeed, type Node } from "../../runtime/index.js";
import { TimeoutError } from "../errors/library.js";
import { marked, MarkKind, trails } from "../errors/trail.js";
import { adviseTimeout } from "../unrepeatable.js";
import { relayed } from "./relay.js";
import { feed, flow, onValue, pushUnder, sinkOf, STOP, type Flow, type Push, type Sink } from "./sink.js";

/** Cancels `source` if it takes `ms` over an item, and fails once it has unwound. No timer runs while the sink has an item. */
const watch = (source: Flow, ms: number, sink: Sink): Node =>
  act((fiber) => {
    let expiry: { readonly error: Error; readonly branches: string[] | undefined } | undefined;
    let clearTimer: (() => void) | undefined;
    const stopTimer = (): void => {
      clearTimer?.();
      clearTimer = undefined;
    };
    const startTimer = (): void => {
      const expire = (): void => {
        // An observer may put this off until the item has come.
        if (clearTimer !== clear) return;
        const error = ours(new TimeoutError(`Timed out after ${ms} ms with no item`));
        expiry = { error, branches: trails.keeper?.branchesOf(child) };
        child.cancel(cancelledBy(error));
      };
      const clear = fiber.clock.timer(() => child.expire(expire), ms);
      clearTimer = clear;
    };
    const taken = onValue((value) => {
      if (value !== STOP && !child.cancellation) startTimer();
      return succeed(value);
    });
    const push: Push = (item, writer) => {
      stopTimer();
      return pushUnder(taken, sink.push, item, writer);
    };
    const child = fiber.fork(feed(source, sinkOf(push)), (failure, value) => {
      if (failure?.cancelled && expiry) {
        const { error, branches } = expiry;
        adviseTimeout(child, error);
        failure = marked(replacing(failure, fiber.cancellation ?? declared(error)), {
          kind: MarkKind.Timeout,
          ms,
          branches,
        });
      }
      fiber.resume(outcome(failure, value));
    });
    startTimer();
    return fiber.wait(stopTimer);
  });

export const idleTimeout = (source: Flow, ms: number): Flow =>
  flow((sink) => relayed(sink, (lane) => watch(source, ms, lane)), source, "idleTimeout", ms);
