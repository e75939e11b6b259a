import { act, type Fiber, type Node } from "../../runtime/index.js";
import { checkStep } from "../arguments.js";
import { fromNode, type Try } from "../try.js";

/** A rule for calls, applied with `.pipe(policy)`, that may add the failure `F`. Make one and share it between runs. */
export type Policy<F = never> = {
  <A, E, R>(source: Try<A, E, R>): Try<A, E | F, R>;
  /** For the compiler only: there is no such property at run time. */
  readonly "~adds"?: [F];
};

/** Makes a policy from what it does each time a run reaches it. `name` and `detail` are how it prints. */
export const policy =
  <F>(name: string, detail: unknown, action: (fiber: Fiber, source: Node) => Node | undefined): Policy<F> =>
  (step) => {
    const source = checkStep(name, "its argument", step);
    return fromNode(act((fiber) => action(fiber, source), source, name, detail));
  };
