import { checkCount, checkOptions } from "../../../effect/arguments.js";
import { cleanUp } from "../../../effect/operators/cleanup.js";
import { activity } from "../../../effect/operators/transform.js";
import { awaitUnder, ENDED, flow, loop, mayGoOn, MORE, onValue } from "../../../effect/stream/sink.js";
import type { Flow, Push, Sink } from "../../../effect/stream/sink.js";
import { beginUnrepeatable } from "../../../effect/unrepeatable.js";
import { act, flatMap, outcome, UNIT, type Fiber, type Node } from "../../../runtime/index.js";
import type { Changes, Opener, OpenReply } from "../open.js";

/** How a body is read as lines or events. */
export interface LinesOptions {
  /** The most bytes in one line or event. Default 16 MiB. */
  readonly maxLength?: number | undefined;
}

/** Makes items of a body's chunks. It parses only as far as it is asked to, so a fault comes after the items before it. */
export interface Parser {
  /** Called only after `next` has given `undefined`. */
  add(chunk: Uint8Array): void;
  end(): void;
  /** The next item, or `undefined` if that takes more bytes. */
  next(): unknown;
}

const DEFAULT_MAX_LENGTH = 16 * 1024 * 1024;

export function maxLengthOf(where: string, options: LinesOptions | undefined): number {
  const { maxLength = DEFAULT_MAX_LENGTH } = checkOptions(where, options);
  return checkCount(where, "maxLength", maxLength, 1);
}

/** A flow that prints as its request, and then `name`. */
export const flowOver = ({ label }: Opener, name: string, open: (sink: Sink) => Node): Flow =>
  flow(
    open,
    act(() => UNIT, undefined, label),
    name,
  );

/** Makes a deadline that cuts off whatever comes next forbid a retry, which would send the request again. */
function guardUnrepeatable(fiber: Fiber): void {
  const end = beginUnrepeatable(fiber);
  fiber.guard((failure, value) => {
    end(failure);
    return outcome(failure, value);
  });
}

/** Sends a request, and holds its connection for as long as `read` takes over the reply. */
export const connected = (opener: Opener, changes: Changes, read: (reply: OpenReply) => Node): Node =>
  act((fiber) => {
    const { open, close } = opener.connect(changes);
    fiber.guard((failure, value) => cleanUp(fiber, close, failure, value));
    return flatMap(open, (reply: OpenReply) => {
      if (!reply.isSafe) guardUnrepeatable(fiber);
      return activity(read(reply), opener.label);
    });
  });

/** Pushes the items of a body. A chunk is read only when the items of the last have been taken. */
export function parsed(reply: OpenReply, parser: Parser, push: Push): Node {
  let hasEnded = false;
  const arrival = onValue((chunk) => {
    hasEnded = chunk === undefined;
    if (hasEnded) parser.end();
    else parser.add(chunk as Uint8Array);
    return MORE;
  });
  return loop((fiber) => {
    for (let item = parser.next(); item !== undefined; item = parser.next()) {
      const next = push(item, fiber);
      if (!mayGoOn(next, fiber)) return next;
    }
    if (hasEnded) return ENDED;
    return awaitUnder(arrival, reply.next(), fiber);
  });
}
