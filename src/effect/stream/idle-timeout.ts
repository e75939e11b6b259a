import { act, outcome, succeed, type Node } from "../../runtime/index.js";
import { cutOff, type Expiry } from "../operators/time.js";
import { relayed } from "./relay.js";
import { feed, flow, onValue, pushUnder, sinkOf, STOP, type Flow, type Push, type Sink } from "./sink.js";

/** Cancels `source` if it takes `ms` over an item, and fails once it has unwound. No timer runs while the sink has an item. */
const watch = (source: Flow, ms: number, sink: Sink): Node =>
  act((fiber) => {
    let expiry: Expiry | undefined;
    let clearTimer: (() => void) | undefined;
    const stopTimer = (): void => {
      clearTimer?.();
      clearTimer = undefined;
    };
    const startTimer = (): void => {
      const expire = (): void => {
        // An observer may put this off until the item has come.
        if (clearTimer !== clear) return;
        expiry = cutOff(fiber, child, ms, `Timed out after ${ms} ms with no item`);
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
      fiber.resume(outcome(failure?.cancelled && expiry ? expiry(failure) : failure, value));
    });
    startTimer();
    return fiber.wait(stopTimer);
  });

export const idleTimeout = (source: Flow, ms: number): Flow =>
  flow((sink) => relayed(sink, (lane) => watch(source, ms, lane)), source, "idleTimeout", ms);
