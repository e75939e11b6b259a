import { thrown, type Failure } from "../../runtime/failure.js";
import type { Fiber } from "../../runtime/fiber.js";
import { fail, nodeOf, notAStep, succeed, UNIT, type Node } from "../../runtime/node.js";
import { act, onExit } from "../../runtime/primitives.js";
import { isThenable, tagOf } from "../../runtime/show.js";
import { checkFunction, reject } from "../arguments.js";
import { cleanUp } from "./cleanup.js";

type Steps = Generator<unknown, unknown, unknown>;

const EXPECTED = "a function* that is not async (use yield* Try.of to await)";

/** How many failures a generator can hold at once, in nested `finally` blocks, and still pass on unchanged. */
const REMEMBERED = 8;

/** Feeds a generator the outcome of each step that it yields. `closing` begins with `return()`, to run its `finally` blocks. */
function drive(generator: Steps, fiber: Fiber, closing: boolean): Node {
  let delivered: Failure[] | undefined;

  const frame: Node = onExit(UNIT, (failure, value) => {
    if (fiber.cancellation) {
      const close = act((shielded) => drive(generator, shielded, true));
      return cleanUp(fiber, close, failure?.cancelled ? failure : fiber.abort());
    }

    let result: IteratorResult<unknown, unknown>;
    try {
      if (failure) {
        delivered = [failure, ...(delivered ?? [])].slice(0, REMEMBERED);
        result = generator.throw(failure.raw);
      } else result = closing ? generator.return(undefined) : generator.next(value);
      closing = false;
    } catch (error) {
      // A failure that only passed through is still the same one: declared or thrown, and with its trail.
      return fail(delivered?.find(({ raw }) => Object.is(raw, error)) ?? thrown(error));
    }

    const { done, value: yielded } = result;
    if (done) return isThenable(yielded) ? fiber.await(yielded) : succeed(yielded);
    fiber.stack.push(frame);
    const node = nodeOf(yielded);
    if (!node) throw notAStep(yielded);
    if (node !== yielded) throw new TypeError("A step was given to yield: write yield* instead");
    return node;
  });
  return frame;
}

/** Checks what can be known of a generator function before it is called. */
export function checkBody<F>(where: string, body: F): F {
  return tagOf(checkFunction(where, "body", body)).startsWith("Async") ? reject(where, "body", EXPECTED, body) : body;
}

/** Runs the generator that `begin` gives, a new one for each run. */
export function generate(where: string, begin: () => unknown, detail?: unknown): Node {
  const action = (fiber: Fiber): Node => {
    const generator = begin() as Partial<Steps> | undefined;
    // By its methods, not its tag: a generator compiled for an older target is a plain object.
    if (!generator?.next || !generator.throw || Symbol.asyncIterator in generator) {
      reject(where, "body", EXPECTED, generator);
    }
    return drive(generator as Steps, fiber, false);
  };
  return act(action, undefined, "gen", detail);
}
