import {
  act,
  fail,
  ours,
  outcome,
  show,
  succeed,
  uncancellable,
  type Failure,
  type Fiber,
  type Local,
  type Node,
} from "../../runtime/index.js";
import { Heeded, notify, type Listener } from "../operators/observe.js";
import { SUPERVISOR } from "../supervisor.js";
import { NOTES, type Note, type Notes } from "./notes.js";
import { NEEDS } from "../operators/needs.js";
import { carryOut, ifAllowed, inSaga } from "./saga.js";

/** The nearest step with `undoWith`. */
export const UNDOABLE: Local<UndoableStep> = "undoableStep";

/** The key of a checkpoint that stands between here and a saga. */
export const SKIPPABLE: Local<string | undefined> = "skippable";

/** One run of a step with `undoWith`. The checkpoints inside it tell it what they did. */
class UndoableStep {
  readonly keys: string[] = [];
  /** Whether its value is a stored one whose undo has begun and not succeeded. */
  isHalfUndone = false;
  /** Whether this is in the undo of a step that stored nothing. A later attempt starts such a step, and so its undo, afresh. */
  isBeyondResuming: boolean;
  private isBeingUndone = false;
  /** Whether its undo is among the saga's notes. */
  private isNoted = false;
  private readonly needs: readonly unknown[];
  private readonly outer: UndoableStep | undefined;

  constructor(
    readonly source: Node,
    private readonly undo: Listener,
    private readonly notes: Notes,
    fiber: Fiber,
  ) {
    this.needs = NEEDS.map((key) => fiber.getLocal(key));
    this.outer = fiber.getLocal(UNDOABLE);
    this.isBeyondResuming = this.outer?.isBeyondResuming ?? false;
  }

  /** Told that the whole step was skipped for a stored value. Under a `retry`, the saga may have its undo already. */
  skipped(key: string): void {
    this.isNoted = this.notes.covers(key);
  }

  /** The exit handler of the step's own fiber. */
  end(failure: Failure | undefined, value: unknown, fiber: Fiber): Node {
    const { outer } = this;
    // Checkpoints that no undo of this step will remove go with those of the step around it.
    if (outer && (failure || outer.isBeingUndone)) for (const key of this.keys) outer.keys.push(key);
    if (failure) {
      if (outer) outer.isHalfUndone ||= this.isHalfUndone;
      return fail(failure);
    }
    const note = this.noteFor(value);
    if (this.isHalfUndone) {
      fiber.getLocal(SUPERVISOR)?.discard(fiber);
      return ifAllowed(fiber, note, undefined, carryOut(fiber, note));
    }
    if (!this.isNoted) this.notes.add(note);
    return succeed(value);
  }

  /** An undo is a saga of its own. It has the step's needs, and its checkpoints go with the step's. */
  private noteFor(value: unknown): Note {
    const undo = act((fiber) => {
      for (const [index, key] of NEEDS.entries()) {
        if (fiber.getLocal(key) !== this.needs[index]) fiber.setLocal(key, this.needs[index]);
      }
      this.isBeingUndone = true;
      this.isBeyondResuming ||= this.keys.length === 0;
      fiber.setLocal(NOTES, undefined);
      fiber.setLocal(UNDOABLE, this);
      const { undo: listener } = this;
      // The typed front has matched the step's value to the listener.
      return inSaga(notify(() => listener(value as never), Heeded.AllSteps));
    });
    return { undo, keys: this.keys };
  }
}

function notesFor(fiber: Fiber): Notes {
  const notes = fiber.getLocal(NOTES);
  if (!notes) {
    throw ours(new TypeError("A step with undoWith ran outside a saga: add .pipe(saga) to the chain around it"));
  }
  const key = fiber.getLocal(SKIPPABLE);
  if (key === undefined) return notes;
  const message =
    `A step with undoWith is inside checkpoint(${show(key)}), so an attempt that skips it could not undo it. ` +
    "Give the step a checkpoint of its own instead: .pipe(checkpoint(key), undoWith(undo))";
  throw ours(Object.assign(new TypeError(message), { retryable: false }));
}

/** Runs `source` under a shield, and notes its undo in the moment that it succeeds. */
export function undoable(source: Node, undo: Listener): Node {
  const action = (fiber: Fiber, node: Node): Node => {
    const step = new UndoableStep(source, undo, notesFor(fiber), fiber);
    const work = act((child) => {
      child.guard((failure, value) => step.end(failure, value, child));
      child.setLocal(UNDOABLE, step);
      return source;
    });
    // A half undone step has now been undone in full, and is still to be done.
    fiber.guard((failure, value) => (!failure && step.isHalfUndone ? node : outcome(failure, value)));
    return uncancellable(work);
  };
  return act(action, source, "undoWith", undo);
}
