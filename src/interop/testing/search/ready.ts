import type { Fiber } from "../../../runtime/index.js";
import type { Candidate } from "./choice.js";

/** Something from outside that would let a fiber go on. */
export interface Wake extends Candidate {
  /**
   * A `"promise"` is awaited by its fiber alone. The promise of a `"call"` matters even after a cancellation, as when a
   * resource comes late. A `"resumption"` is of a fiber that has been given its outcome, so it takes no time.
   * A `"request"` is on its way to a server, which others that were sent later may reach first.
   */
  readonly kind: "promise" | "call" | "resumption" | "request" | "timer";
  readonly fiber: Fiber | undefined;
  /** The call that it answers, if any. */
  readonly label?: string | undefined;
  readonly release: () => void;
}

/** The natural order: promises, then timers, then what was slow or has been overtaken. */
const enum Rank {
  Promise,
  Timer,
  Behind,
}

interface Entry extends Candidate {
  readonly wake: Wake;
  rank: Rank;
  /** How many wakes had gone when it came. */
  readonly since: number;
}

/** After so many others a wake goes next. Otherwise a loop that polls for what it would do could look endless. */
const MAX_OVERTAKEN = 1000;

/**
 * The wakes that are due, in their natural order. One that is overtaken falls behind all that come later, so letting a
 * branch run far ahead of another takes one switch, not one for each of its steps.
 */
export class ReadyWakes {
  #entries: Entry[] = [];
  #gone = 0;

  get candidates(): readonly Candidate[] {
    return this.#entries;
  }

  get first(): Wake | undefined {
    return this.#entries[0]?.wake;
  }

  add(wake: Wake): void {
    this.#insert(wake, wake.kind === "timer" ? Rank.Timer : Rank.Promise);
  }

  addBehind(wake: Wake): void {
    this.#insert(wake, Rank.Behind);
  }

  /** Removes and gives the wakes for which `test` holds. */
  removeAll(test: (wake: Wake) => boolean): Wake[] {
    const removed = this.#entries.filter(({ wake }) => test(wake));
    if (removed.length > 0) this.#entries = this.#entries.filter(({ wake }) => !test(wake));
    return removed.map(({ wake }) => wake);
  }

  /** Removes and gives a wake that may wait no longer, if there is one. */
  takeOverdue(): Wake | undefined {
    if (this.#gone < MAX_OVERTAKEN) return undefined;
    const index = this.#entries.findIndex(({ since }) => this.#gone - since >= MAX_OVERTAKEN);
    return index < 0 ? undefined : this.#entries.splice(index, 1)[0]?.wake;
  }

  /** Removes and gives one of the candidates, which overtakes those before it. */
  take(index: number): Wake {
    this.#gone++;
    for (const overtaken of this.#entries.splice(0, index)) {
      overtaken.rank = Rank.Behind;
      this.#entries.push(overtaken);
    }
    return (this.#entries.shift() as Entry).wake;
  }

  #insert(wake: Wake, rank: Rank): void {
    let index = this.#entries.length;
    while (index > 0 && (this.#entries[index - 1] as Entry).rank > rank) index--;
    this.#entries.splice(index, 0, { id: wake.id, branch: wake.branch, wake, rank, since: this.#gone });
  }
}
