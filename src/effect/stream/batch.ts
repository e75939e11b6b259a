import { act, fail, outcome, UNIT, type Node } from "../../runtime/index.js";
import { checkCount, checkDuration, checkOptions } from "../arguments.js";
import { Relay } from "./relay.js";
import { before, feed, feedThen, flow, MORE, onValue, pushUnder, sinkOf, STOP, STOPPED } from "./sink.js";
import type { Flow, Push, Sink } from "./sink.js";

/** When a Stream's `batch` hands on its items. */
export interface BatchOptions {
  /** The most items in a batch: a whole number from 1 up, or `Infinity`. */
  readonly size: number;
  /** The most milliseconds for which the first item of a batch waits for the others. By default there is no limit. */
  readonly within?: number | undefined;
}

/** The items that came before the end, or before a failure, go out first. */
function bySize(source: Flow, size: number, sink: Sink): Node {
  let items: unknown[] = [];
  const collecting = before(sink, (next) => (item, fiber) => {
    if (items.push(item) < size) return MORE;
    const full = items;
    items = [];
    return next(full, fiber);
  });
  return feedThen(source, collecting, (failure) => {
    if (items.length === 0 || failure?.cancelled) return outcome(failure);
    const end = onValue((value) => (value === STOP ? STOPPED : failure ? fail(failure) : UNIT));
    return act((fiber) => pushUnder(end, sink.push, items, fiber));
  });
}

/** A batch that is due goes out while the source is still busy with its next item, so the two run apart. */
const bySizeOrTime = (source: Flow, size: number, within: number, sink: Sink): Node =>
  act((owner) => {
    const relay = new Relay(owner, sink, { concurrency: 1, ordered: true });
    let items: unknown[] = [];
    let stopTimer: (() => void) | undefined;
    const flush = (): void => {
      stopTimer?.();
      stopTimer = undefined;
      if (items.length > 0) relay.closeWith(relay.open(), items);
      items = [];
    };
    const collect: Push = (item, fiber) => {
      if (items.push(item) === size) flush();
      else stopTimer ??= fiber.clock.timer(flush, within);
      return relay.hasRoom ? MORE : relay.awaitRoom(fiber);
    };
    owner.guard((failure, value) => {
      stopTimer?.();
      return outcome(failure, value);
    });
    relay.start(feed(source, sinkOf(collect)), (failure) => {
      flush();
      if (failure) relay.failLater(failure);
    });
  });

export function batch(source: Flow, options: BatchOptions): Flow {
  const given = checkOptions("batch", options);
  const size = checkCount("batch", "size", given.size, 1);
  const within = given.within === undefined ? Infinity : checkDuration("batch", "within", given.within);
  const open = (sink: Sink): Node =>
    within === Infinity ? bySize(source, size, sink) : bySizeOrTime(source, size, within, sink);
  return flow(open, source, "batch", size);
}
