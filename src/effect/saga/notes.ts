import type { Local, Node } from "../../runtime/index.js";
import { merge } from "./merge.js";

/** The undo of a step that has succeeded. */
export interface Note {
  readonly undo: Node;
  /** The keys of the checkpoints inside the step. */
  readonly keys: readonly string[];
}

interface DatedNote extends Note {
  readonly order: number;
}

/** What a saga shares with those inside it. */
interface Family {
  /** How many undos they have noted, which gives each its `order`. */
  noted: number;
  /** The checkpoints of the steps whose undos are noted. */
  readonly keys: Set<string>;
}

/** The undos that one run of a saga has noted. */
export class Notes {
  private notes: DatedNote[] = [];
  private readonly family: Family;

  constructor(private readonly outer: Notes | undefined) {
    this.family = outer?.family ?? { noted: 0, keys: new Set() };
  }

  add(note: Note): void {
    this.notes.push({ ...note, order: this.family.noted++ });
    for (const key of note.keys) this.family.keys.add(key);
  }

  /** Whether an undo is noted for the step that holds this checkpoint, here or in a related saga. */
  covers(key: string): boolean {
    return this.family.keys.has(key);
  }

  /** Leaves the undos to the outer saga. */
  handOver(): void {
    if (this.outer) this.outer.notes = merge(this.notes, this.outer.notes);
  }

  /** Gives up the undos, oldest first. */
  take(): Note[] {
    const notes = this.notes.splice(0);
    for (const { keys } of notes) for (const key of keys) this.family.keys.delete(key);
    return notes.sort((one, other) => one.order - other.order);
  }
}

/** Those of the nearest saga. */
export const NOTES: Local<Notes | undefined> = "sagaNotes";
