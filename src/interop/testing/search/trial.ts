import { isThenable, type Fiber, type Node, type Observer } from "../../../runtime/index.js";
import { mix } from "../chance.js";
import { TIMER_RANK } from "../timeline.js";
import { A_PROMISE, Trial } from "../trial.js";
import type { Choice, Chooser, Decision } from "./choice.js";
import { acquireInVain, CANCELLED, faultsOf, isPartOfFault, isRequest, labelOfCall } from "./faults.js";
import { OVERTAKES, SHORT_JITTER, SLOW, type Twist } from "./faults.js";
import { Lineage } from "./lineage.js";
import { Places } from "./places.js";
import { ReadyWakes, type Wake } from "./ready.js";

export interface TrialOptions {
  /** Whether to keep the journal and the `twists`, with the user's lines where those are being recorded. */
  readonly isNarrated?: boolean;
  /** Whether to take a standstill for a deadlock at once. */
  readonly isImpatient?: boolean;
}

/** A fault or a switch that a run had. */
export interface NotedTwist {
  readonly text: string;
  readonly advice: string;
  /** Says where in the user's code it was, once the run has ended. */
  readonly place: () => string;
}

/** The largest number that `random` can give. */
const ALMOST_ONE = 1 - 2 ** -32;

/** Whether a wake goes with no choice, as its order cannot matter to a cancelled fiber. */
const isMoot = ({ kind, fiber }: Wake): boolean =>
  kind !== "call" && kind !== "timer" && fiber?.cancellation !== undefined;

function hashOf({ id, count, subject }: Choice, history: number): number {
  let hash = mix(mix(history, id), count);
  for (let index = 0; index < subject.length; index++) hash = (Math.imul(hash, 31) + subject.charCodeAt(index)) | 0;
  return hash;
}

/** A run under the whole fault model, in which a chooser makes every choice. */
export class SteeredTrial extends Trial {
  override readonly observer: Observer = {
    name: "explorer",
    enter: (fiber, proceed) => this.#enter(fiber, proceed),
    wake: (fiber, proceed) => this.#wake(fiber, proceed),
    await: (fiber, promise) => this.#hold(fiber, promise, "promise"),
    perform: (fiber, proceed, node) => this.#perform(fiber, proceed, node),
    step: (fiber, node) => this.#places?.note(fiber, node),
  };
  readonly decisions: Decision[] = [];
  /** The ids of the wakes, in the order that they went. */
  readonly order: number[] = [];
  readonly twists: NotedTwist[] = [];
  readonly #chooser: Chooser;
  readonly #ready = new ReadyWakes();
  readonly #lineage = new Lineage();
  readonly #places: Places | undefined;
  #timers = 0;
  /** The fiber whose call has just been answered, until any fiber runs. What that answer sets off is not held again. */
  #answered: Fiber | undefined;
  /** The call whose promise the running fiber is about to await. */
  #lastCall: string | undefined;
  /** The branch that the journal last spoke of. */
  #lastBranch: string | undefined;

  constructor(chooser: Chooser, { isNarrated = false, isImpatient = false }: TrialOptions = {}) {
    super(0);
    this.#chooser = chooser;
    this.isNarrated = isNarrated;
    if (isNarrated) this.#places = new Places();
    if (isImpatient) this.graceMs = 0;
  }

  override get pending(): number {
    return this.#timers;
  }

  override random(): number {
    if (!this.isTesting) return super.random();
    const id = this.#lineage.of(this.current).nextId();
    if (this.#choose({ kind: "jitter", id, subject: "jitter", count: 2 }) === 0) return 0;
    this.#writeTwist(SHORT_JITTER, this.current, `a wait ${SHORT_JITTER.verb}`);
    return ALMOST_ONE;
  }

  protected override holdTimer(ms: number, fire: () => void): () => void {
    let isSet = true;
    const unset = (): void => {
      if (isSet) this.#timers--;
      isSet = false;
    };
    const wake = this.#newWake("timer", this.current, () => {
      unset();
      fire();
    });
    let cancel = (): unknown => this.#ready.removeAll((each) => each === wake);
    this.#timers++;
    if (ms === 0) this.#ready.add(wake);
    else {
      const leaveReady = cancel;
      cancel = this.schedule(this.now() + ms, TIMER_RANK, () => {
        cancel = leaveReady;
        this.#ready.add(wake);
      });
    }
    return () => {
      if (isSet) cancel();
      unset();
    };
  }

  protected override cancelsHere(fiber: Fiber | undefined): boolean {
    const id = fiber ? this.#lineage.of(fiber).nextId() : mix(this.order.at(-1) ?? 0, 0);
    if (this.#choose({ kind: "fault", id, subject: "a wait", count: 2 }) === 0) return false;
    this.#noteTwist(CANCELLED, fiber ?? this.waiting()[0], `the program ${CANCELLED.verb}`);
    return true;
  }

  protected override isHolding(): boolean {
    return this.#ready.first !== undefined || super.isHolding();
  }

  /** Lets one wake through, after moving time on if none is due. */
  protected override move(): boolean {
    this.#answered = undefined;
    const moot = this.#ready.removeAll(isMoot);
    for (const wake of moot) wake.release();
    if (moot.length > 0) return true;
    for (;;) {
      if (!this.#ready.first && !this.#moveTime()) return false;
      // It may have been only the end of an `advance`.
      if (!this.#ready.first) return true;
      const wake = this.#ready.takeOverdue() ?? this.#pick();
      if (this.#isSlow(wake)) continue;
      this.#release(wake);
      return true;
    }
  }

  protected override locate(fiber: Fiber): () => string {
    this.#lastBranch = this.journal.nameOf(fiber);
    return this.#places?.locate(fiber) ?? (() => "");
  }

  /** The line of a call says enough of its promise. */
  protected override writeWait(fiber: Fiber, awaited: string | undefined): void {
    if (awaited !== A_PROMISE) super.writeWait(fiber, awaited);
  }

  #choose(choice: Choice): number {
    if (!this.isTesting) return 0;
    const { decisions } = this;
    const wanted = this.#chooser(choice, decisions.length, this.#ready.candidates);
    // A token may come from before the scenario was changed.
    const option = wanted < choice.count ? wanted : 0;
    decisions.push({ choice, option, history: hashOf(choice, decisions.at(-1)?.history ?? 0) });
    return option;
  }

  #enter(fiber: Fiber, proceed: () => void): void {
    this.#lineage.of(fiber, this.current);
    this.#answered = this.#lastCall = undefined;
    this.enter(fiber, proceed);
  }

  #wake(fiber: Fiber, proceed: () => void): void {
    this.#lineage.of(fiber);
    if (!this.isWokenFromOutside(fiber) || this.#isAnswered(fiber)) return proceed();
    this.hasChanged = true;
    this.#ready.add(this.#newWake("resumption", fiber, proceed));
  }

  #perform(fiber: Fiber, proceed: () => unknown, node: Node): unknown {
    if (!this.isTesting) return proceed();
    const label = labelOfCall(node);
    const work = isRequest(node) ? () => this.#travel(fiber, label).then(proceed) : proceed;
    const result = isPartOfFault(fiber) ? acquireInVain(fiber, work) : this.#call(fiber, work, node, label);
    if (!isThenable(result)) return result;
    this.#lastCall = label;
    // The interpreter awaits the promise of a `Try.of` as it is. Others are followed in ways that no observer sees.
    return node.name === "of" ? result : this.#hold(fiber, result, "call");
  }

  #call(fiber: Fiber, proceed: () => unknown, node: Node, label: string): unknown {
    const faults = faultsOf(node);
    if (faults.length === 0) return proceed();
    const id = this.#lineage.of(fiber).nextId();
    // A path may have a random id in it, which makes no other run.
    const subject = isRequest(node) ? "a request" : label;
    const fault = faults[this.#choose({ kind: "fault", id, subject, count: faults.length + 1 }) - 1];
    if (!fault) {
      this.write(`calls ${label}`, fiber);
      return proceed();
    }
    this.write(`calls ${label}, which ${fault.verb}`, fiber);
    this.#noteTwist(fault, fiber, `${label} ${fault.verb}`);
    return fault.inject({ fiber, node, label, proceed });
  }

  /** Resolves when a request reaches its server. */
  #travel(fiber: Fiber, label: string): Promise<void> {
    return new Promise((resolve) => this.#ready.add(this.#newWake("request", fiber, resolve, label)));
  }

  /** Makes a promise seem to settle only when its wake is let through. */
  #hold(fiber: Fiber, promise: PromiseLike<unknown>, kind: "promise" | "call"): Promise<unknown> {
    const original = Promise.resolve(promise);
    this.awaited = A_PROMISE;
    return new Promise((resolve) => {
      const wake = this.#newWake(kind, fiber, () => resolve(original), this.#lastCall);
      const arrive = (): void => {
        if (isMoot(wake) || (kind === "promise" && this.#isAnswered(fiber))) return wake.release();
        this.hasChanged = true;
        this.#ready.add(wake);
      };
      original.then(arrive, arrive);
    });
  }

  /** A child may wait for the answer in its parent's place, as the cleanup of `Try.awaited` does. */
  #isAnswered(fiber: Fiber): boolean {
    return this.#answered !== undefined && (fiber === this.#answered || fiber.parent === this.#answered);
  }

  #newWake(kind: Wake["kind"], fiber: Fiber | undefined, release: () => void, label?: string): Wake {
    const identity = this.#lineage.of(fiber);
    return { id: identity.nextId(), branch: identity.branch, kind, fiber, label, release };
  }

  /** Goes to the next time on the agenda, and makes all the wakes of that time ready. */
  #moveTime(): boolean {
    if (!super.move()) return false;
    while (this.agenda.nextTime === this.now() && this.agenda.nextRank === TIMER_RANK) super.move();
    return true;
  }

  #pick(): Wake {
    const first = this.#ready.first as Wake;
    const count = this.#ready.candidates.length;
    const option = count > 1 ? this.#choose({ kind: "order", id: first.id, subject: "a choice of order", count }) : 0;
    const wake = this.#ready.take(option);
    if (option > 0 && this.isNarrated) {
      this.#writeTwist(OVERTAKES, wake.fiber, `${this.#nameOf(wake)} ${OVERTAKES.verb} ${this.#nameOf(first)}`);
    }
    return wake;
  }

  /** Offers to put a promise off until the next timer has fired, or the deadline above it. Says whether it was. */
  #isSlow(wake: Wake): boolean {
    const next = this.agenda.nextTime;
    if ((wake.kind !== "promise" && wake.kind !== "call") || next === undefined || next === this.now()) return false;
    const deadline = wake.fiber?.deadline ?? Infinity;
    const times = deadline > next && deadline < Infinity ? [next, deadline] : [next];
    // A wake that is slow twice has two choices.
    const id = mix(wake.id, this.now());
    const time = times[this.#choose({ kind: "fault", id, subject: "a promise", count: times.length + 1 }) - 1];
    if (time === undefined) return false;
    this.#writeTwist(SLOW, wake.fiber, `${wake.label ?? A_PROMISE} ${SLOW.verb}, and takes until ${time} ms`);
    this.schedule(time, TIMER_RANK, () => this.#ready.addBehind(wake));
    return true;
  }

  #release(wake: Wake): void {
    const { kind, fiber } = wake;
    if (this.isTesting) this.order.push(wake.id);
    if (kind === "call") this.#answered = fiber;
    const isNews = this.isNarrated && kind !== "timer" && fiber && this.journal.nameOf(fiber) !== this.#lastBranch;
    if (isNews && !fiber.cancellation) this.write(kind === "request" ? "reaches the server" : "goes on", fiber);
    wake.release();
  }

  #nameOf({ kind, fiber }: Wake): string {
    if (!fiber) return "a timer";
    return kind === "timer" ? `the timer of ${this.journal.nameOf(fiber)}` : this.journal.nameOf(fiber);
  }

  /** Notes a twist for the finding's summary. */
  #noteTwist({ advice }: Twist, fiber: Fiber | undefined, text: string): void {
    if (this.#places) this.twists.push({ text, advice, place: this.#places.locate(fiber) });
  }

  /** Notes a twist for the summary and in the journal. */
  #writeTwist(twist: Twist, fiber: Fiber | undefined, text: string): void {
    this.#noteTwist(twist, fiber, text);
    this.write(text);
  }
}
