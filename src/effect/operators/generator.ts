import {
  act,
  fail,
  isNode,
  isObject,
  isThenable,
  nodeOf,
  notAStep,
  onExit,
  ours,
  succeed,
  tagOf,
  thrown,
  UNIT,
  type Callback,
  type Failure,
  type Fiber,
  type Node,
} from "../../runtime/index.js";
import { checkFunction, reject } from "../arguments.js";
import { marked, MarkKind } from "../errors/trail.js";
import { cleanUp } from "./cleanup.js";
import { driver } from "./delegation.js";

type Steps = Generator<unknown, unknown, unknown>;

const EXPECTED = "a function* that is not async (use yield* Try.of to await)";

/** What all generator functions of this realm inherit from. */
const NATIVE = /* @__PURE__ */ Object.getPrototypeOf(function* () {}) as { prototype: Steps };
const isNative = (body: unknown): boolean => Object.getPrototypeOf(body) === NATIVE;

/** How many failures a generator can hold at once, in nested `finally` blocks, and still pass on unchanged. */
const REMEMBERED = 8;

/** The failures that a generator has been given, latest first, after it is given one more. */
const remember = (failure: Failure, delivered: readonly Failure[] = []): Failure[] =>
  [marked(failure, { kind: MarkKind.Yield }), ...delivered].slice(0, REMEMBERED);

/** The failure for what a generator threw. One that only passed through is still the same: declared or thrown, and with its trail. */
const failureOf = (error: unknown, delivered: readonly Failure[] = []): Failure =>
  delivered.find(({ raw }) => Object.is(raw, error)) ?? thrown(error);

/** The error for a generator that yielded something other than a step's node. */
const wrongYield = (yielded: unknown): TypeError =>
  nodeOf(yielded) ? ours(new TypeError("A step was given to yield: write yield* instead")) : notAStep(yielded);

/** Runs the `finally` blocks of a generator whose fiber has been cancelled. */
function close(generator: Steps, methods: Steps, fiber: Fiber, failure: Failure | undefined): undefined {
  const closing = act((shielded) => drive(generator, methods, shielded, "return"));
  return cleanUp(fiber, closing, failure?.cancelled ? failure : fiber.abortSignals());
}

/** Feeds a generator the outcome of each step that it yields. To begin with `"return"` runs its `finally` blocks. */
function drive(generator: Steps, methods: Steps, fiber: Fiber, first: "next" | "return"): Node {
  let isClosing = first === "return";
  let delivered: Failure[] | undefined;

  const frame: Node = onExit(UNIT, (failure, value) => {
    if (fiber.cancellation !== undefined) return close(generator, methods, fiber, failure);

    const outer = driver.fiber;
    driver.fiber = fiber;
    let result: IteratorResult<unknown, unknown>;
    try {
      if (failure !== undefined) {
        delivered = remember(failure, delivered);
        result = methods.throw.call(generator, failure.raw);
      } else result = isClosing ? methods.return.call(generator, undefined) : methods.next.call(generator, value);
      isClosing = false;
    } catch (error) {
      // Restored here and below, as a `finally` slows every step.
      driver.fiber = outer;
      return fail(failureOf(error, delivered));
    }
    driver.fiber = outer;

    const { done, value: yielded } = result;
    if (done) return isThenable(yielded) ? fiber.await(yielded) : succeed(yielded);
    fiber.push(frame);
    if (!isNode(yielded)) throw wrongYield(yielded);
    return yielded;
  });
  return frame;
}

/** Checks what can be known of a generator function before it is called. */
export const checkBody = <F>(where: string, body: F): F =>
  isNative(checkFunction(where, "body", body)) || !tagOf(body).startsWith("Async")
    ? body
    : reject(where, "body", EXPECTED, body);

/** Runs a generator function, afresh for each run. */
export function generate(body: Callback, self?: unknown, args: unknown[] = []): Node {
  const action = (fiber: Fiber): Node => {
    const generator = body.apply(self, args as never[]) as Steps;
    // Each `function*` has a prototype of its own, which makes looking up `next` on its generators slow.
    if (isNative(body)) return drive(generator, NATIVE.prototype, fiber, "next");
    // By its methods, not its tag: a generator compiled for an older target is a plain object.
    if (!isObject(generator) || !("throw" in generator) || Symbol.asyncIterator in generator)
      reject("Try.gen", "body", EXPECTED, generator);
    return drive(generator, generator, fiber, "next");
  };
  return act(action, undefined, "gen", body);
}
