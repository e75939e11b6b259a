import { isObject } from "../../runtime/index.js";
import { checkFunction, reject } from "../arguments.js";

// What makes the pure monads stack-safe and linear: `flatMap` only notes its callback, and one loop runs them all.

type Task = (input: never) => unknown;

/** Functions in order: one, two queues end to end, or none. It is immutable, and two join in constant time. */
export type Queue = Task | readonly [Queue, Queue] | undefined;

export const join = (first: Queue, second: Queue): Queue => (first && second ? [first, second] : (first ?? second));

/** Takes functions off the front of a queue, in amortised constant time however it was joined. */
export class Cursor {
  constructor(public rest: Queue) {}

  take(): Task | undefined {
    let first = this.rest;
    this.rest = undefined;
    while (typeof first === "object") {
      this.rest = join(first[1], this.rest);
      first = first[0];
    }
    return first;
  }
}

/** A first step, and the callbacks that each give the next plan. */
export interface Plan<Start> {
  /** The type that it belongs to. A name rather than a class, so that two copies of the library can mix. */
  readonly kind: string;
  readonly start: Start;
  readonly rest?: Queue;
}

/** `plan`, and after it the plan that `callback` gives. */
export const extend = <Start>(where: string, { kind, start, rest }: Plan<Start>, callback: Task): Plan<Start> => ({
  kind,
  start,
  rest: join(rest, checkFunction(where, "callback", callback)),
});

/** The plan of what a callback returned, which must be of the same kind as `like`. */
export function planOf<Start>(where: string, like: Plan<Start>, result: unknown): Plan<Start> {
  const plan = isObject(result) ? (result.plan as Plan<Start> | undefined) : undefined;
  return plan?.kind === like.kind ? plan : reject(where, "the callback's result", `a ${like.kind}`, result);
}

/** Runs a plan to its last value. `perform` gives the value of each first step. */
export function evaluate<Start>(where: string, plan: Plan<Start>, perform: (start: Start) => unknown): unknown {
  const cursor = new Cursor(plan.rest);
  for (;;) {
    const value = perform(plan.start);
    const callback = cursor.take();
    if (!callback) return value;
    plan = planOf(where, plan, callback(value as never));
    cursor.rest = join(plan.rest, cursor.rest);
  }
}
