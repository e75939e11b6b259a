// A run is a series of choices, and nothing else sets it apart from another. Option 0 of each is the natural one: no
// fault, the wake that is next in line, the longest backoff. Any other option is a fault, or else a switch.

/** One of the wakes that could go next. */
export interface Candidate {
  /** The same wake has the same id in another run, even where the order differs. */
  readonly id: number;
  /** Shared by the wakes of one branch. */
  readonly branch: number;
}

export interface Choice {
  readonly kind: "fault" | "order" | "jitter";
  /** The same choice has the same id in another run, even where the order differs. */
  readonly id: number;
  /** What it is about, such as `Try.of(load)`. */
  readonly subject: string;
  /** How many options it has. */
  readonly count: number;
}

/** Gives the option to take at a run's choice number `position`. For an order, `candidates` has the options. */
export type Chooser = (choice: Choice, position: number, candidates: readonly Candidate[]) => number;

/** A choice that a run has made. */
export interface Decision {
  readonly choice: Choice;
  readonly option: number;
  /** A hash of the choices that the run had met, up to and with this one. */
  readonly history: number;
}

/** How far a run is from the natural one. */
export interface Cost {
  readonly faults: number;
  readonly switches: number;
}

export const NO_COST: Cost = { faults: 0, switches: 0 };

/** `cost`, and one more option that is not the natural one. */
export const costWith = ({ faults, switches }: Cost, { kind }: Choice): Cost =>
  kind === "fault" ? { faults: faults + 1, switches } : { faults, switches: switches + 1 };

export const costOf = (decisions: readonly Decision[]): Cost =>
  decisions.reduce((cost, { choice, option }) => (option === 0 ? cost : costWith(cost, choice)), NO_COST);

/** Below zero if `a` is the simpler. Faults count before switches. */
export const compareCosts = (a: Cost, b: Cost): number => a.faults - b.faults || a.switches - b.switches;
