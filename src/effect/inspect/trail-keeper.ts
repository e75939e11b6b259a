import { fail, isObject, onExit, outcome, ownErrors, replacing, shared, tools, UNIT } from "../../runtime/index.js";
import type { Callback, ExitHandler, Failure, Fiber } from "../../runtime/index.js";
import { waitAskedBy } from "../errors/advice.js";
import { awaitsNewStack, isMisuse } from "../errors/awaiters.js";
import { MarkKind, RetryStop, trails, type Mark, type TrailKeeper } from "../errors/trail.js";
import { dropMiddle } from "./drop-middle.js";
import { asyncFramesOf, limitStacks } from "./frames.js";
import { hiddenField } from "./hidden-field.js";

/** The places that a failure passed, innermost first. A long trail keeps its two ends. */
interface Trail {
  readonly marks: readonly KeptMark[];
  /** How many marks were dropped from the middle. */
  readonly omitted: number;
  /** Once a run has ended with it: an Error whose stack has the async functions that awaited that run, unless its own has. */
  readonly awaiters?: Error | "in its own stack";
}

/** Where a generator stood. Its stack becomes text only when it is read, which costs far more than capturing it. */
interface Site {
  readonly stack?: string;
}

export type KeptMark = Mark & {
  /** For `retry`: the wait that the error asked for, as that error may be replaced further on. */
  readonly asked?: number;
  /** For a `yield*`, and for the label of its generator. */
  readonly site?: Site | undefined;
};

/** How many marks each end of a trail keeps. */
export const TRAIL_END = 16;

/** The name of the frame below a handler, whose `detail` holds the failure that is being handled. */
export const HANDLING = "handling";

/** The names of the frames whose `detail` labels the work inside them. */
const LABELS = /* @__PURE__ */ new Set<string | undefined>(["named", "activity"]);

export const trailOf = ({ trail }: Failure): Trail => (trail as Trail | undefined) ?? { marks: [], omitted: 0 };

/** Not a spread: on Node 20, one that adds a property takes about a microsecond. */
const withTrail = ({ error, raw, cancelled = false }: Failure, trail: Trail): Required<Failure> => ({
  error,
  raw,
  cancelled,
  trail,
});

function append(failure: Failure, mark: KeptMark): Failure {
  const earlier = trailOf(failure);
  const marks = [...earlier.marks, mark];
  const dropped = dropMiddle(marks, TRAIL_END);
  return withTrail(failure, { marks, omitted: earlier.omitted + dropped });
}

/** The site that `atYield` is about to fill in. */
let pendingSite: Site | undefined;

/** Captures the generator's frame alone: each frame takes time, and keeps its `this` alive. */
function atYield(callee: Callback): void {
  if (!pendingSite) return;
  const usual = limitStacks(1);
  (Error as Partial<ErrorConstructor>).captureStackTrace?.(pendingSite, callee);
  limitStacks(usual);
  pendingSite = undefined;
}

/** A label around a generator, as `Try.fn` gives it, takes the place of that generator's own mark. */
function appendLabel(failure: Failure, label: string): Failure {
  const { marks, omitted } = trailOf(failure);
  const last = marks.at(-1);
  if (last?.kind !== MarkKind.Yield) return append(failure, { kind: MarkKind.Named, label });
  const named: KeptMark = { kind: MarkKind.Named, label, site: last.site };
  return withTrail(failure, { marks: [...marks.slice(0, -1), named], omitted });
}

function mark(failure: Failure, given: Mark): Failure {
  if (given.kind === MarkKind.Named) return appendLabel(failure, given.label);
  if (given.kind === MarkKind.Yield) {
    pendingSite = {};
    return append(failure, { kind: MarkKind.Yield, site: pendingSite });
  }
  const isForWait = given.kind === MarkKind.Retry && given.stop === RetryStop.MaxDelay;
  return append(failure, isForWait ? { ...given, asked: waitAskedBy(failure.error) } : given);
}

/** Lets a handler that fails with the very error that it was given go on with that error's trail. */
function handling(fiber: Fiber, failure: Failure): void {
  if (!failure.trail) return;
  // A recursion through handlers reuses the frame, and so takes no memory. An observer's frame may lie on top of it.
  const reused = fiber.frames.slice(-2).find(({ name }) => name === HANDLING);
  const handled = (reused?.detail ?? {}) as { failure: Failure };
  handled.failure = failure;
  if (reused) return;
  const rejoin: ExitHandler = (again, value) => {
    if (!again || again.error !== handled.failure.error) return outcome(again, value);
    return fail(trailOf(again).marks.reduce(append, replacing(handled.failure, again)));
  };
  fiber.push(onExit(UNIT, rejoin, HANDLING, handled));
}

function branchesOf(top: Fiber): string[] {
  const branches = new Set<string>();
  // A Map's iterator also reaches what is added meanwhile.
  const outerLabels = new Map<Fiber, string | undefined>([[top, undefined]]);
  for (const [fiber, outerLabel] of outerLabels) {
    let label = outerLabel;
    for (const { name, detail } of fiber.frames) if (LABELS.has(name)) label = detail as string;
    if (label !== undefined && !fiber.hasChildren) branches.add(label);
    for (const child of [...fiber.children()].reverse()) outerLabels.set(child, label);
  }
  return [...branches];
}

function awaited(failure: Failure): Failure {
  const { marks, omitted } = trailOf(failure);
  const error = failure.error as Error;
  const steps = marks.filter((each) => each.kind === MarkKind.Step).flatMap(({ frames }) => frames);
  // To capture a stack is most of what a failure costs, so it is done once.
  const awaiters = steps.length === 0 && awaitsNewStack(error) ? "in its own stack" : new Error();
  // These stacks have more to tell than the awaiters, so they are added to rather than replaced. The error may be frozen.
  if ((steps.length > 0 || isMisuse(error)) && ownErrors.delete(error)) {
    Reflect.set(error, "stack", [error.stack, ...steps, ...asyncFramesOf(awaiters)].join("\n"));
  }
  return withTrail(failure, { marks, omitted, awaiters });
}

/**
 * Has trails kept from now on. Gives a function that finds, for what a runner rejected with or suppressed, the failure of
 * the latest such run.
 */
export function keepTrails(): (raw: object) => Failure | undefined {
  const rejections = shared("rejections", hiddenField<Failure>());
  const rejected = (failure: Failure): void => {
    if (isObject(failure.raw)) rejections.set(failure.raw, failure);
  };
  trails.keeper ??= { mark, atYield, handling, branchesOf, rejected, awaited } satisfies TrailKeeper;
  tools.onReport ??= rejected;
  return (raw) => rejections.get(raw);
}
