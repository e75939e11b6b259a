import type { Failure, Outcome } from "./failure.js";
import { ANY_FORMAT, NODE, refuseOtherFormat } from "./format.js";
import { ours } from "./own-errors.js";
import { isObject, show } from "./show.js";

/**
 * The primitive operations. The first four are leaves. The rest are frames: each waits on a fiber's stack for the
 * outcome of its `source`. primitives.ts says what each does with its `arg`.
 */
export const enum Op {
  Succeed,
  Fail,
  Call,
  Act,
  Map,
  FlatMap,
  Catch,
  Exit,
}

/** One operation in the graph. All nodes have this one shape, which keeps the interpreter's property reads fast. */
export class Node {
  /** How the latest run of this node as a whole chain ended, where `null` is a success. The one part that changes. */
  latest: Failure | null | undefined = undefined;

  constructor(
    /** `op` and `arg` are the runtime's own. */
    readonly op: Op,
    readonly source: Node | undefined,
    readonly arg: unknown,
    /** The operator as the user wrote it, and its telling argument. They are there for printing. */
    readonly name?: string,
    readonly detail?: unknown,
  ) {}

  [NODE](): this {
    return this;
  }

  get [ANY_FORMAT](): never {
    return refuseOtherFormat();
  }
}

/** What a step has under `ANY_FORMAT`: a node of format 1 that refuses when it is run. A step's getter must not throw, as Jest reads each to print a diff. */
export const refusal = (): object => ({
  op: Op.Act,
  arg: refuseOtherFormat,
  get [ANY_FORMAT]() {
    return this;
  },
});

/** Gives a value. */
export const succeed = (value: unknown): Node => new Node(Op.Succeed, undefined, value, "success");

/** Gives a failure or a cancellation. */
export const fail = (failure: Failure): Node => new Node(Op.Fail, undefined, failure, "failure");

/** Gives the failure if there is one, or else the value. */
export const outcome = (failure: Failure | undefined, value?: unknown): Node =>
  failure ? fail(failure) : succeed(value);

/** Gives `undefined`. */
export const UNIT: Node = /* @__PURE__ */ succeed(undefined);

/** Whether a node is a plain value, which `readyValue` gives without running anything. */
export const isReady = (node: Node): boolean => node.op === Op.Succeed;

/** Whether a node begins work of the user's, such as `of`, `sleep` or `timeout`, rather than handing an outcome on. */
export const beginsWork = ({ op, name }: Node): boolean => op === Op.Call || (op === Op.Act && name !== undefined);

/** The value of a node for which `isReady` holds. */
export const readyValue = (node: Node): unknown => node.arg;

/** The outcome of a node that `succeed` or `fail` made, or `undefined` for one that has to be run. */
export function outcomeOf({ op, arg }: Node): Outcome | undefined {
  if (op === Op.Succeed) return { failure: undefined, value: arg };
  return op === Op.Fail ? { failure: arg as Failure, value: undefined } : undefined;
}

/** The node of a step, or `undefined` for any other value. It throws for a step of another format. */
export function nodeOf(value: unknown): Node | undefined {
  if ((value as Partial<Node> | null | undefined)?.[NODE] !== undefined) return (value as Node)[NODE]();
  return isObject(value) && ANY_FORMAT in value ? refuseOtherFormat() : undefined;
}

/** Whether a value is itself a node, of this copy of the library or another. */
export const isNode = (value: unknown): value is Node =>
  isObject(value) && (value as Partial<Node>)[NODE]?.() === (value as unknown);

/** The error for a callback or a generator that gave something other than a step. */
export const notAStep = (value: unknown): TypeError =>
  ours(
    new TypeError(
      `Expected a step such as a Try or an Either, but got ${show(value)}. Wrap it in Try.of, or use map for flatMap`,
    ),
  );
