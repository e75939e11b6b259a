import { outcome, type Fiber, type Node } from "../../runtime/index.js";
import { checkCount, checkFunction, checkOptions, checkStep } from "../arguments.js";
import { fromNode } from "../try.js";
import { collectIdleChecks, declareIdleCheck, type IsIdle } from "./idle.js";
import { checkKey, type Primitive } from "./keys.js";
import { Lru } from "./lru.js";
import { policy, type Policy } from "./policy.js";

/** How many policies `perKey` keeps. */
export interface PerKeyOptions {
  /** Beyond this many keys, the least recently used that are idle are forgotten. Default 10,000. */
  readonly max?: number | undefined;
}

interface Entry {
  readonly key: unknown;
  readonly made: Policy<unknown>;
  /** One for each of the library's policies that went into it. */
  readonly checks: readonly IsIdle[];
  /** How many calls are inside it. */
  calls: number;
  standIn: Policy<unknown> | undefined;
}

const WHERE = "perKey";

/** How many busy entries a new key passes over. A bound keeps it quick when all are busy. */
const MAX_BUSY_LOOKS = 8;

/** What the library's policies have to look at. */
const READINGS = ["stats", "state"];

const isIdle = ({ calls, checks }: Entry): boolean => calls === 0 && checks.every((check) => check());

/**
 * Gives each key, such as a host or a tenant, a policy of its own, made when it is first needed. Only idle ones are
 * forgotten: never an open breaker, a held permit or a used window.
 *
 * @example
 * const breakerFor = perKey((host: string) => circuitBreaker());
 * http.get(url).json().pipe(breakerFor(new URL(url).host));
 */
export function perKey<Key extends Primitive, P extends Policy<unknown>>(
  make: (key: Key) => P,
  options?: PerKeyOptions,
): (key: Key) => P {
  checkFunction(WHERE, "make", make);
  const { max = 10_000 } = checkOptions(WHERE, options);
  checkCount(WHERE, "max", max, 1);
  const entries = new Lru<Entry>();
  declareIdleCheck(() => entries.every(isIdle));

  function makeRoom(): void {
    let busy = 0;
    for (let oldest = entries.oldest; oldest && entries.size >= max; oldest = entries.oldest) {
      if (isIdle(oldest)) entries.delete(oldest.key);
      else if (++busy > MAX_BUSY_LOOKS) return;
      else entries.use(oldest.key);
    }
  }

  function entryOf(key: Key): Entry {
    const known = entries.use(key);
    if (known) return known;
    const checks: IsIdle[] = [];
    const made = collectIdleChecks(checks, () => make(key));
    checkFunction(WHERE, "the result of make", made);
    const entry: Entry = { key, made, checks, calls: 0, standIn: undefined };
    makeRoom();
    entries.set(entry);
    return entry;
  }

  function enter(fiber: Fiber, source: Node, key: Key): Node {
    const entry = entryOf(key);
    entry.calls++;
    fiber.guard((failure, value) => {
      entry.calls--;
      return outcome(failure, value);
    });
    return checkStep(WHERE, "the result of its policy", entry.made(fromNode<unknown, unknown, never>(source)));
  }

  /** Looks its key up at each use. So a chain that is built now and run later never has a policy that was forgotten. */
  function standInFor(key: Key, made: Policy<unknown>): Policy<unknown> {
    const standIn = policy(WHERE, make, (fiber, source) => enter(fiber, source, key));
    for (const name of new Set([...READINGS, ...Object.keys(made)])) {
      const get = (): unknown => Reflect.get(entryOf(key).made, name);
      if (name in made) Object.defineProperty(standIn, name, { get });
    }
    return standIn;
  }

  return (key) => {
    const entry = entryOf(checkKey(WHERE, key));
    // It has the properties of the policy that it stands for.
    return (entry.standIn ??= standInFor(key, entry.made)) as P;
  };
}
