import {
  act,
  declared,
  fail,
  flatMap,
  isObserved,
  isReady,
  ours,
  readyValue,
  show,
  succeed,
  tagOf,
  UNIT,
} from "../../runtime/index.js";
import type { Action, Fiber, Node, OnEnd, RootFiber } from "../../runtime/index.js";
import { checkCount, checkFunction, checkNumber, checkOptions, reject } from "../arguments.js";
import { NoSuchElementException } from "../errors/library.js";
import type { Joinable } from "../operators/concurrent.js";
import type { ErrorOf, Step, ValueOf } from "../step.js";
import { fromNode, type Try } from "../try.js";
import { Flight, type Purpose } from "./flight.js";
import { afterThisTurn } from "./gather.js";
import { checkKey, type Primitive } from "./keys.js";
import { withStats } from "./stats.js";

/** When `batched` sends a batch. */
export interface BatchedOptions {
  /** The most keys in one call. A full batch goes at once. Default `Infinity`. */
  readonly size?: number | undefined;
  /** How long a batch waits for more keys after its first, in milliseconds. Default 0: until the next turn of the event loop. */
  readonly within?: number | undefined;
}

/** A loader of one key that shares its calls with others. */
export interface Batched<Key, A, E = Error> {
  /** A Try of the value for `key`, which joins a batch when it runs. */
  (key: Key): Try<A, E>;
  /** How many `calls` it has had, and how many `batches` it has sent with how many `keys` in all. */
  readonly stats: { readonly calls: number; readonly batches: number; readonly keys: number };
}

type ItemOf<Values> =
  Values extends ReadonlyMap<unknown, infer A> ? A : Values extends readonly (infer A)[] ? A : never;

/** One key of a batch, for all who asked for it. */
interface Slot {
  readonly key: unknown;
  isWanted: boolean;
  answer: Node | undefined;
}

/** The keys of one `Try.all`, which wait in one fiber. */
class Group {
  constructor(
    readonly slots: readonly Slot[],
    private readonly give: (values: unknown[]) => Node,
  ) {}

  /** The first failure among the slots, or else their values. */
  get answer(): Node {
    const answers = this.slots.map(({ answer }) => answer as Node);
    return answers.find((answer) => !isReady(answer)) ?? this.give(answers.map(readyValue));
  }
}

/** What the batches of one loader share. */
interface Loader {
  readonly load: (keys: never) => unknown;
  readonly size: number;
  readonly within: number;
  readonly counts: { calls: number; batches: number; keys: number };
  /** The batch that still takes keys. */
  open: Batch | undefined;
}

const WHERE = "batched";

/** How many of a batch's keys an error names. */
const NAMED_KEYS = 5;

function missing(key: unknown): Node {
  const error = new NoSuchElementException(`${WHERE}: the batch has no value for ${show(key)}`);
  return fail(declared(ours(error)));
}

/** Gives each slot its part of what the loader gave for `keys`. */
function shareOut(values: unknown, keys: readonly unknown[], slots: readonly Slot[]): void {
  if (!Array.isArray(values)) {
    if (tagOf(values) !== "Map") reject(WHERE, "the loader's value", "a Map or an array", values);
    const byKey = values as ReadonlyMap<unknown, unknown>;
    for (const slot of slots) slot.answer = byKey.has(slot.key) ? succeed(byKey.get(slot.key)) : missing(slot.key);
    return;
  }
  if (values.length !== slots.length) {
    reject(WHERE, "the length of the loader's array", `${slots.length}, as for its keys`, values.length, RangeError);
  }
  slots.forEach((slot, index) => {
    // After `keys.sort()` there is no telling which order the values are in.
    if (!Object.is(keys[index], slot.key)) {
      throw ours(new TypeError(`${WHERE}: the loader changed its array of keys. Change a copy, or give a Map`));
    }
    slot.answer = succeed(values[index]);
  });
}

/** Its run begins with its first caller: it waits for more keys, and then loads them. */
class Batch implements Purpose {
  readonly #loader: Loader;
  readonly #slots = new Map<unknown, Slot>();
  #latestCaller: Fiber;
  /** The batch's own fiber, while it waits for keys. */
  #gatherer: Fiber | undefined;
  readonly flight: Flight<Slot | Group>;

  constructor(loader: Loader, firstCaller: Fiber) {
    this.#loader = loader;
    this.#latestCaller = firstCaller;
    this.flight = new Flight(this);
  }

  prepare(onEnd: OnEnd): RootFiber {
    const gathered = act((fiber) => this.#gather(fiber));
    return this.#latestCaller.detach(
      flatMap(gathered, () => this.#send()),
      onEnd,
    );
  }

  /** Takes no more keys. */
  close(): void {
    if (this.#loader.open === this) this.#loader.open = undefined;
  }

  describe(): string {
    const names = [...this.#slots.keys()].slice(0, NAMED_KEYS).map(show);
    if (this.#slots.size > NAMED_KEYS) names.push("…");
    return `[${names.join(", ")}]`;
  }

  /** How many more keys it takes. */
  get room(): number {
    return this.#loader.size - this.#slots.size;
  }

  slotFor(key: unknown): Slot {
    let slot = this.#slots.get(key);
    if (slot === undefined) this.#slots.set(key, (slot = { key, isWanted: false, answer: undefined }));
    return slot;
  }

  /** For an action: suspends a fiber for its share of the values. */
  add(fiber: Fiber, share: Slot | Group): Node | undefined {
    this.#latestCaller = fiber;
    const refusal = this.flight.join(fiber, share);
    if (this.room <= 0) this.endGathering();
    return refusal;
  }

  #gather(fiber: Fiber): Node | undefined {
    const { open, within } = this.#loader;
    if (open !== this) return UNIT;
    // It takes keys until its fiber goes on, so the explorer can try a caller on either side of that moment.
    const done = (): void => fiber.resume(UNIT);
    const cancel = within > 0 ? fiber.clock.timer(done, within) : afterThisTurn(() => this.#latestCaller, done);
    this.#gatherer = fiber;
    return fiber.wait(() => {
      this.#gatherer = undefined;
      cancel();
    });
  }

  endGathering(): void {
    this.close();
    this.#gatherer?.resume(UNIT);
  }

  /** Loads the keys that someone still waits for. */
  #send(): Node {
    this.close();
    const slots: Slot[] = [];
    const want = (slot: Slot): void => {
      if (!slot.isWanted) slots.push(slot);
      slot.isWanted = true;
    };
    this.flight.forEachShare((share) => (share instanceof Group ? share.slots.forEach(want) : want(share)));
    const keys = slots.map(({ key }) => key);
    const { load, counts } = this.#loader;
    counts.batches++;
    counts.keys += keys.length;
    return flatMap(flatMap(succeed(keys), load), (values: unknown) => {
      shareOut(values, keys, slots);
      return UNIT;
    });
  }
}

/** For an action: suspends a fiber in the open batch, or in a new one, for the share that `shareIn` makes there. */
function ask(loader: Loader, fiber: Fiber, shareIn: (batch: Batch) => Slot | Group): Node | undefined {
  if (loader.open !== undefined) return loader.open.add(fiber, shareIn(loader.open));
  const batch = (loader.open = new Batch(loader, fiber));
  batch.add(fiber, shareIn(batch));
  batch.flight.start();
  return undefined;
}

/** The `detail` of the step for one key. */
class Question implements Joinable {
  constructor(
    readonly loader: Loader,
    readonly key: unknown,
  ) {}

  /** For printing. */
  get name(): string {
    return this.loader.load.name;
  }

  asOne(
    fiber: Fiber,
    nodes: readonly Node[],
    name: string,
    limit: number,
    give: (values: unknown[]) => Node,
  ): Node | undefined {
    if (name !== "all" || limit !== Infinity) return undefined;
    const { loader } = this;
    const isOurs = ({ detail }: Node): boolean => detail instanceof Question && detail.loader === loader;
    // An observer, such as the explorer, must see each caller as a branch of its own.
    if (isObserved(fiber) || !nodes.every(isOurs)) return undefined;
    const groupIn = (batch: Batch): Group =>
      new Group(
        nodes.map(({ detail }) => batch.slotFor((detail as Question).key)),
        give,
      );
    const fits = (): boolean => nodes.length <= (loader.open?.room ?? loader.size);
    if (!fits()) return undefined;
    return act(() => {
      // A pause for fairness may have come between, in which others took the room.
      if (!fits()) loader.open?.endGathering();
      loader.counts.calls += nodes.length;
      return ask(loader, fiber, groupIn);
    });
  }
}

const askForOne: Action = (fiber, { detail }) => {
  const { loader, key } = detail as Question;
  loader.counts.calls++;
  return ask(loader, fiber, (batch) => batch.slotFor(key));
};

/**
 * Loads the keys that are asked for together in one call, each once. The loader's step gives a `Map`, or an array in
 * the keys' order, and a key that the `Map` lacks fails its callers with `NoSuchElementException`. A batch runs in its
 * first caller's async context, and is cancelled only when all its callers have left.
 *
 * @example
 * const user = batched((ids: string[]) => Try.of(() => usersById(ids)), { size: 100 });
 * await Try.all([user("1"), user("2")]).get();
 */
export function batched<
  Key extends Primitive,
  S extends Step<ReadonlyMap<unknown, unknown> | readonly unknown[], unknown>,
>(
  load: (keys: Key[]) => S | PromiseLike<S>,
  options?: BatchedOptions,
): Batched<Key, ItemOf<ValueOf<S>>, ErrorOf<S> | NoSuchElementException> {
  checkFunction(WHERE, "load", load);
  const { size = Infinity, within = 0 } = checkOptions(WHERE, options);
  checkCount(WHERE, "size", size, 1);
  checkNumber(WHERE, "within", within, "a finite number of at least 0", (ms) => ms >= 0 && ms < Infinity);
  const loader: Loader = { load, size, within, counts: { calls: 0, batches: 0, keys: 0 }, open: undefined };

  const one = (key: Key): Try<ItemOf<ValueOf<S>>, ErrorOf<S> | NoSuchElementException> => {
    checkKey(WHERE, key);
    return fromNode(act(askForOne, undefined, WHERE, new Question(loader, key)));
  };
  return withStats(one, () => ({ ...loader.counts }));
}
