import {
  act,
  fail,
  flatMap,
  map,
  onCatch,
  succeed,
  UNIT,
  type Failure,
  type Fiber,
  type Node,
} from "../../runtime/index.js";
import { marked, MarkKind } from "../errors/trail.js";
import { cleanUp } from "../operators/cleanup.js";
import { SUPERVISOR } from "../supervisor.js";
import { Notes, NOTES, type Note } from "./notes.js";

/** Runs a note's undo, and tells the supervisor once it has succeeded. */
export function carryOut(fiber: Fiber, { undo, keys }: Note): Node {
  const supervisor = fiber.getLocal(SUPERVISOR);
  return supervisor ? map(undo, () => supervisor.endUndo(keys)) : undo;
}

/** Goes on with `undoing`, unless a supervisor forbids the note's undo. */
export function ifAllowed(fiber: Fiber, { keys }: Note, cause: unknown, undoing: Node): Node {
  const supervisor = fiber.getLocal(SUPERVISOR);
  if (!supervisor) return undoing;
  const asked = map(UNIT, () => supervisor.beginUndo(keys, cause));
  return flatMap(asked, (isAllowed: boolean) => (isAllowed ? undoing : UNIT));
}

function reported(failure: Failure, fiber: Fiber): Node {
  fiber.report(marked(failure, { kind: MarkKind.Named, label: "undo" }));
  return UNIT;
}

/** Runs the undos from last to first, for as long as the supervisor lets it. */
function undoAll(notes: Note[], cause: Failure): Node {
  const next: Node = act((fiber) => {
    const note = notes.pop();
    if (!note) return UNIT;
    const undone = flatMap(onCatch(carryOut(fiber, note), reported), () => next);
    return ifAllowed(fiber, note, cause.error, undone);
  });
  return next;
}

/** Runs `source` with notes of its own, which are undone unless it succeeds. */
export function inSaga(source: Node, name?: string): Node {
  const action = (fiber: Fiber): Node => {
    const notes = new Notes(fiber.getLocal(NOTES));
    fiber.guard((own, value) => {
      // A shielded last step succeeds in spite of a cancellation, but its value may then reach nobody.
      const failure = own ?? fiber.cancellation;
      if (!failure) {
        notes.handOver();
        return succeed(value);
      }
      const due = notes.take();
      return due.length === 0 ? fail(failure) : cleanUp(fiber, undoAll(due, failure), failure);
    });
    fiber.setLocal(NOTES, notes);
    return source;
  };
  return act(action, source, name);
}
