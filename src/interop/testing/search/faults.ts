import { labelOf, MAX_LABEL } from "../../../effect/inspect/label.js";
import { COMMIT } from "../../../effect/lifetimes/deadline-keeper.js";
import { clip, fail, flatMap, isThenable, nodeOf, outcome, thrown, UNWANTED } from "../../../runtime/index.js";
import type { Fiber, Node } from "../../../runtime/index.js";
import { withoutStack } from "../stackless.js";
import { A_PROMISE } from "../trial.js";

// The fault model: what can go wrong with each kind of call, and what a finding says about it.

/** Something that sets a run apart from the natural one, as a finding tells it. */
export interface Twist {
  /** Follows the name of what it happens to. */
  readonly verb: string;
  /** What to think about. */
  readonly advice: string;
}

/** A call to the outside world that is about to be made. */
export interface Call {
  readonly fiber: Fiber;
  readonly node: Node;
  readonly label: string;
  readonly proceed: () => unknown;
}

interface CallFault extends Twist {
  /** Gives or throws what stands for the call's result. */
  inject(call: Call): unknown;
}

export const SLOW: Twist = {
  verb: "is SLOW",
  advice: "A timer can fire while work is under way, and work that is given up on may have taken effect.",
};

export const CANCELLED: Twist = {
  verb: "is CANCELLED",
  advice: "After a cancellation only cleanup runs: andFinally, a release, a rollback or an undo.",
};

export const OVERTAKES: Twist = {
  verb: "OVERTAKES",
  advice: "Other branches run wherever one waits, and replies come in any order.",
};

export const SHORT_JITTER: Twist = {
  verb: "draws the OTHER END of its jitter",
  advice: "A wait with jitter can end before or after another timer.",
};

const injected = ({ label }: Call, when: string): Error =>
  withoutStack(() => new Error(`explore made ${label} fail ${when} its work`));

const FAILS_BEFORE: CallFault = {
  verb: "FAILS BEFORE its work",
  advice: "Any call can fail, also in a fallback or in cleanup. What is left half done, and who hears of it?",
  inject: (call) => Promise.reject(injected(call, "before")),
};

/** Lets the work end, and then fails in place of its success. The work of a commit may be a step that it returns. */
function failAfter(result: unknown, call: Call): unknown {
  const step = call.node.name === COMMIT ? nodeOf(result) : undefined;
  if (step) return flatMap(step, () => fail(thrown(injected(call, "after"))));
  if (isThenable(result)) return Promise.resolve(result).then((value) => failAfter(value, call));
  throw injected(call, "after");
}

const FAILS_AFTER: CallFault = {
  verb: "FAILS AFTER its work took effect",
  advice: "A call that fails may have done its work. Is it safe to repeat, and does anything undo it?",
  inject: (call) => failAfter(call.proceed(), call),
};

const takenBack = /* @__PURE__ */ new WeakSet<Fiber>();

/** Whether a fiber only takes a resource and gives it back, as part of a fault. */
export const isPartOfFault = (fiber: Fiber): boolean => takenBack.has(fiber);

/** For such a fiber's acquire: cancels it in the moment that it holds the resource, so that it only releases it. */
export function acquireInVain(fiber: Fiber, proceed: () => unknown): unknown {
  fiber.guard((failure, resource) => {
    if (!failure) fiber.cancel(UNWANTED);
    return outcome(failure, resource);
  });
  return proceed();
}

/**
 * No program can release a resource that it never got, so to drop one would fail every check for leaks. As a driver
 * would, this gives back what the acquire took, in a run of its own, and then fails.
 */
const ACQUIRE_FAILS_AFTER: CallFault = {
  verb: "FAILS AFTER its work, and releases what it took",
  advice: FAILS_AFTER.advice,
  inject: (call) =>
    new Promise((_resolve, reject) => {
      const root = call.fiber.detach(call.node, () => reject(injected(call, "after")), { keepLocals: true });
      takenBack.add(root);
      root.start();
    }),
};

/** What Node's fetch rejects with. */
const fetchFailure = (code: string, message: string): Error =>
  withoutStack(() => new TypeError("fetch failed", { cause: Object.assign(new Error(message), { code }) }));

const REFUSED: CallFault = {
  verb: "is REFUSED a connection",
  advice: "A server can be down at any request, also at one that undoes another. What is left half done?",
  inject: () => Promise.reject(fetchFailure("ECONNREFUSED", "explore refused the connection")),
};

const UNAVAILABLE: CallFault = {
  verb: "gets a 503",
  advice: "An HttpError may say only that the server is busy. Is its status read, and what is left half done?",
  inject: () => Promise.resolve(new Response(null, { status: 503, statusText: "Service Unavailable" })),
};

const LOSES_REPLY: CallFault = {
  verb: "LOSES ITS REPLY after the server acted",
  advice: "A request that fails may have been carried out. Does it have an idempotency key, and does anything undo it?",
  async inject({ proceed }) {
    const reply = (await proceed()) as Partial<Response> | undefined;
    if (reply?.body instanceof ReadableStream) reply.body.cancel().catch(() => undefined);
    throw fetchFailure("ECONNRESET", "explore lost the reply");
  },
};

const HANGS: CallFault = {
  verb: "HANGS",
  advice: "A server may never answer. Is there a deadline, and what is held until then?",
  inject: ({ fiber }) =>
    new Promise((_resolve, reject) => {
      const signal = fiber.newSignal();
      const abort = (): void => reject(signal.reason as Error);
      if (signal.aborted) abort();
      else signal.addEventListener("abort", abort);
    }),
};

const OF_CALL = [FAILS_BEFORE, FAILS_AFTER];
const OF_ACQUIRE = [FAILS_BEFORE, ACQUIRE_FAILS_AFTER];
const OF_REQUEST = [REFUSED, UNAVAILABLE, LOSES_REPLY, HANGS];

export const isRequest = ({ name }: Node): boolean => name === "fetch";

/** The faults that a call can have, the mildest first. One with no name, as when a Stream opens its source, has none. */
export function faultsOf(node: Node): readonly CallFault[] {
  if (node.name === undefined) return [];
  if (isRequest(node)) return OF_REQUEST;
  return node.name === "using" || node.name === "transaction" ? OF_ACQUIRE : OF_CALL;
}

const METHODS_OF_TRY = /* @__PURE__ */ new Set<unknown>(["of", "awaited", "using"]);

/** A call as the user wrote it, such as `Try.of(load)` or `POST /charges`. */
export function labelOfCall(node: Node): string {
  if (node.name === undefined) return A_PROMISE;
  if (isRequest(node)) return clip(String(node.detail), MAX_LABEL);
  return METHODS_OF_TRY.has(node.name) ? `Try.${labelOf(node)}` : labelOf(node);
}
