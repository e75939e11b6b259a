import type { RuntimeFiber } from "./fiber.js";
import type { Fiber, Observer } from "./kernel.js";

// A run calls one observer. Several are joined here, so that a program which has none holds none of this.

interface Joined extends Observer {
  readonly members: readonly Observer[];
}

const membersOf = (observer: Observer | undefined): readonly Observer[] =>
  observer === undefined ? [] : ((observer as Partial<Joined>).members ?? [observer]);

/** One observer that does the work of all `members`, the latest outermost. */
function join(members: readonly Observer[]): Joined {
  function around<T>(work: () => T, call: (member: Observer, proceed: () => T) => T): T {
    return members.reduce((proceed, member) => () => call(member, proceed), work)();
  }
  const aroundHook =
    (hook: "enter" | "wake" | "expire") =>
    (fiber: Fiber, work: () => void): void =>
      around(work, (member, proceed) => (member[hook] ? member[hook](fiber, proceed) : proceed()));

  return {
    name: "joined",
    members,
    enter: aroundHook("enter"),
    wake: aroundHook("wake"),
    expire: aroundHook("expire"),
    perform: (fiber, work, node) =>
      around(work, (member, proceed) => (member.perform ? member.perform(fiber, proceed, node) : proceed())),
    await: (fiber, promise) => members.reduce((latest, member) => member.await?.(fiber, latest) ?? latest, promise),
    step(fiber, node) {
      for (const member of members) member.step?.(fiber, node);
    },
    event(fiber, event, attributes) {
      for (const member of members) member.event?.(fiber, event, attributes);
    },
  };
}

/** `earlier` and `later` as one observer, unless `earlier` already has one of that name. */
export function withObserver(earlier: Observer | undefined, later: Observer): Observer {
  if (earlier === undefined) return later;
  const members = membersOf(earlier);
  return members.some(({ name }) => name === later.name) ? earlier : join([...members, later]);
}

/** Adds an observer for the rest of a fiber's run, unless the run has one of that name. */
export function observe(fiber: Fiber, observer: Observer): void {
  // The interpreter hands out no other kind of fiber.
  const { run } = fiber as RuntimeFiber;
  run.observer = withObserver(run.observer, observer);
}

/** Whether a fiber's run has an observer. Where it has none, a shortcut may leave out what only an observer would see. */
export const isObserved = (fiber: Fiber): boolean => (fiber as RuntimeFiber).run.observer !== undefined;
