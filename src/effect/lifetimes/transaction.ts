import {
  act,
  fail,
  flatMap,
  keepSuccess,
  observe,
  onExit,
  outcome,
  succeed,
  uncancellable,
  UNWANTED,
  type Callback,
  type Fiber,
  type Local,
  type Node,
} from "../../runtime/index.js";
import { checkFunction, checkOptions } from "../arguments.js";
import { TimeoutError } from "../errors/library.js";
import { acquisition, cleanUp } from "../operators/cleanup.js";
import { Heeded, notify } from "../operators/observe.js";
import type { AnyStep, Awaitable, ErrorOf, NeedsOf, ReturnedStep, ValueOf } from "../step.js";
import { fromNode, type Try, type TryContext } from "../try.js";
import { adviseTimeout, beginUnrepeatable } from "../unrepeatable.js";
import { COMMIT, DeadlineKeeper } from "./deadline-keeper.js";

/** Set for the steps inside a transaction, whose work may yet be rolled back. */
export const IN_TRANSACTION: Local<true> = "inTransaction";

/** The two ways to end a transaction `Tx`. Each may be async, or return a step, which is run. */
export interface TransactionOptions<Tx, Committed = unknown, RolledBack = unknown> {
  /** Called after a success. Its failure is the chain's, and no rollback follows it. */
  readonly commit: (tx: Tx) => Committed;
  /** Called after a failure or a cancellation. Its own failure goes to the run's `onSuppressed`. */
  readonly rollback: (tx: Tx) => RolledBack;
}

/**
 * Begins a transaction, runs `use` in it, and commits on success or rolls back on failure and cancellation: one of the two,
 * once, to its end. A deadline waits for a commit. Cancelling during `begin` does not wait: what still arrives is rolled back.
 *
 * @example
 * transaction(() => db.begin(), (tx) => transfer(tx), { commit: (tx) => tx.commit(), rollback: (tx) => tx.rollback() });
 */
export function transaction<Tx, S extends AnyStep, Committed, RolledBack>(
  begin: (context: TryContext) => Awaitable<Tx>,
  use: (tx: Tx) => S | PromiseLike<S>,
  options: TransactionOptions<Tx, Committed, RolledBack>,
): Try<
  ValueOf<S>,
  ErrorOf<S | ReturnedStep<Committed>>,
  NeedsOf<S | ReturnedStep<Committed> | ReturnedStep<RolledBack>>
> {
  checkFunction("transaction", "begin", begin);
  checkFunction("transaction", "use", use);
  const given = checkOptions("transaction", options);
  // The casts hold because `checkFunction` refuses `undefined`, and `begin` gives every `tx`.
  const commit = checkFunction("transaction", "commit", given.commit) as (tx: unknown) => unknown;
  const rollback = checkFunction("transaction", "rollback", given.rollback) as (tx: unknown) => unknown;

  const rollbackOf = (tx: unknown): Node => notify(() => rollback.call(options, tx), Heeded.AllSteps);
  const hold = (tx: unknown, fiber: Fiber): Node => within(fiber, tx, use, commit.bind(options, tx), rollbackOf(tx));
  return fromNode(act(acquisition(begin, hold, rollbackOf), undefined, "transaction", begin));
}

/** Runs `use` in a transaction that has begun, and ends it. */
function within(fiber: Fiber, tx: unknown, use: Callback, commit: () => unknown, rollback: Node): Node {
  let result: unknown;
  /** Set in the moment that `commit` is called. Up to then a cancellation rolls back, even after `use` has succeeded. */
  let endUnrepeatable: ReturnType<typeof beginUnrepeatable> | undefined;

  const callCommit = (shielded: Fiber, node: Node): unknown => {
    if (fiber.cancellation) return undefined;
    endUnrepeatable = beginUnrepeatable(fiber);
    return shielded.perform(node, commit);
  };
  const committing = act(
    (shielded, node) => notify(() => callCommit(shielded, node), Heeded.AllSteps),
    undefined,
    COMMIT,
  );

  fiber.guard((failure) => {
    if (!endUnrepeatable) return cleanUp(fiber, rollback, failure ?? fiber.cancellation);
    // To retry after a timeout could commit twice, whether it cuts off a later step or is the commit's own.
    endUnrepeatable(fiber.cancellation ?? UNWANTED);
    if (!failure) keepSuccess(fiber);
    else if (failure.error instanceof TimeoutError) adviseTimeout(fiber, failure.error);
    return outcome(failure, result);
  });
  fiber.setLocal(IN_TRANSACTION, true);
  return onExit(flatMap(succeed(tx), use), (failure, value) => {
    if (failure) return fail(failure);
    result = value;
    observe(fiber, new DeadlineKeeper());
    return uncancellable(committing);
  });
}
