import { compareCosts, costOf, type Candidate, type Chooser } from "./choice.js";
import { Frontier, NATURAL, type Lead } from "./frontier.js";
import { follow } from "./path.js";
import type { Run, Runner } from "./run.js";

/** Shrinking stops after so many runs, or so many choices and wakes in them all. */
const MAX_RUNS = 3000;
const MAX_WORK = 500_000;

/** Takes the faults and the jitter of a run wherever their choices come up again, and the natural order. */
function sameFaults({ decisions }: Run): Chooser {
  const options = new Map(decisions.map(({ choice, option }) => [choice.id, choice.kind === "order" ? 0 : option]));
  return ({ kind, id }) => (kind === "order" ? 0 : (options.get(id) ?? 0));
}

/** Takes the faults of a run, and keeps as close to its order as it can. */
function sameFaultsAndOrder(run: Run): Chooser {
  const chooseFault = sameFaults(run);
  const places = new Map(run.order.map((id, place) => [id, place]));
  const placeOf = ({ id }: Candidate): number => places.get(id) ?? Infinity;
  return (choice, position, candidates) =>
    choice.kind === "order"
      ? candidates.reduce(
          (best, each, index) => (placeOf(each) < placeOf(candidates[best] as Candidate) ? index : best),
          0,
        )
      : chooseFault(choice, position, candidates);
}

/** Repeats a run up to the choice at `edit`, takes the natural option there, and leaves the rest to `after`. */
const without =
  ({ decisions }: Run, edit: number, after: Chooser): Chooser =>
  (choice, position, candidates) => {
    if (position > edit) return after(choice, position, candidates);
    return position === edit ? 0 : (decisions[position]?.option ?? 0);
  };

/** Looks for a run with the same kind of objection, and fewer faults or switches. */
class Shrinker {
  #runs = 0;
  #work = 0;

  constructor(
    private readonly runner: Runner,
    public best: Run,
  ) {}

  /** Leaves out each fault and switch in turn, for as long as that helps. */
  async leaveOut(): Promise<void> {
    let before;
    do {
      before = costOf(this.best.decisions);
      for (let position = 0; position < this.best.decisions.length && this.#canGoOn(); position++) {
        for (const imitate of [sameFaults, sameFaultsAndOrder]) {
          const { best } = this;
          if (best.decisions[position]?.option) await this.#try(without(best, position, imitate(best)));
        }
      }
    } while (compareCosts(costOf(this.best.decisions), before) < 0);
  }

  /** With the faults that are left, tries every order that has fewer switches, the fewest first. */
  async reorder(): Promise<void> {
    const chooseFault = sameFaults(this.best);
    const frontier = new Frontier({ faults: 0, maxRuns: MAX_RUNS });
    for (let lead: Lead | undefined = NATURAL; lead && this.#canGoOn(); lead = frontier.take(0)) {
      if (lead.cost.switches >= costOf(this.best.decisions).switches) return;
      const chooseOrder = follow(lead.path);
      const { decisions } = await this.#try((choice, position, candidates) =>
        (choice.kind === "fault" ? chooseFault : chooseOrder)(choice, position, candidates),
      );
      frontier.extend(lead, decisions);
    }
  }

  #canGoOn(): boolean {
    return this.#runs < MAX_RUNS && this.#work < MAX_WORK;
  }

  /** A run that is only as simple is kept too: it has put a switch off, which may then merge with the next. */
  async #try(chooser: Chooser): Promise<Run> {
    const run = await this.runner(chooser, { isImpatient: true });
    this.#runs++;
    this.#work += run.decisions.length + run.order.length;
    const isSameKind = run.objection?.kind === this.best.objection?.kind;
    if (isSameKind && compareCosts(costOf(run.decisions), costOf(this.best.decisions)) <= 0) this.best = run;
    return run;
  }
}

/** The simplest run that can be found from one with an objection. */
export async function shrink(runner: Runner, found: Run): Promise<Run> {
  const shrinker = new Shrinker(runner, found);
  await shrinker.leaveOut();
  await shrinker.reorder();
  return compareCosts(costOf(shrinker.best.decisions), costOf(found.decisions)) < 0 ? shrinker.best : found;
}
