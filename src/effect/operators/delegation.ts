import { isReady, readyValue, type Fiber, type Node } from "../../runtime/index.js";
import { trails } from "../errors/trail.js";

// What `yield* step` does.

/** The fiber whose generator is running at this moment, if any. */
export const driver: { fiber: Fiber | undefined } = { fiber: undefined };

/** Whether the running generator may take a step without the interpreter. If so, that step has been paid for. */
function mayGoOn(): boolean {
  const { fiber } = driver;
  return fiber !== undefined && fiber.cancellation === undefined && fiber.spendStep();
}

/** Yields a node once, then returns what the interpreter sends back. It is its own result object, to save two allocations per step. */
class StepIterator {
  done: boolean | undefined = undefined;

  constructor(public value: unknown) {}

  next(sent?: unknown): this {
    if (this.done !== undefined) return this.finish(sent);
    const node = this.value as Node;
    // A step that is already a value, such as a Right, is given at once: suspending a generator costs more than all the
    // rest. Only `yield*` sends an argument, so a loop that looks at a step's contents always sees them.
    if (isReady(node) && arguments.length > 0 && mayGoOn()) return this.finish(readyValue(node));
    this.done = false;
    return this;
  }

  throw(error: unknown): never {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- It only marks a place in the call stack.
    trails.keeper?.atYield(this.throw);
    throw error;
  }

  private finish(value: unknown): this {
    this.value = value;
    this.done = true;
    return this;
  }
}

/** The iterator of a step. It yields the node, not the step, so tools that compare iterables see the contents. */
export const iterate = (node: Node): Iterator<never, never, unknown> =>
  new StepIterator(node) as unknown as Iterator<never, never, unknown>;
