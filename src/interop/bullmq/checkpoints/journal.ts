import { formatRow, parseRow, PREFIX, type Change, type Row } from "./format.js";
import type { Log } from "./log.js";
import { refusal } from "./refusal.js";

interface Entry {
  /** The row is kept as text, so that nothing which a step does to its value reaches a later use. */
  readonly text: string;
  readonly inner: readonly string[];
  isUndoing: boolean;
}

function parseOrRefuse(text: string, index: number): Row {
  try {
    return parseRow(text);
  } catch (cause) {
    const why = (cause as Error).message;
    throw refusal(`row ${index + 1} of the job's log cannot be used, as ${why}. The log is left as it is`, { cause });
  }
}

/** The checkpoints that a job has: what the rows of its log add up to. */
export class Journal {
  private readonly entries = new Map<string, Entry>();
  private readonly attempt: number;

  /** Throws if a row is damaged or of another version. */
  constructor(
    private readonly log: Log,
    rows: readonly string[],
    attemptsStarted: number,
  ) {
    let latest = 0;
    for (const [index, text] of rows.entries()) {
      if (!text.startsWith(PREFIX)) continue;
      const row = parseOrRefuse(text, index);
      // A worker can lose the lock between checking it and writing. Its row is void once a later attempt has written.
      if (row.attempt < latest) continue;
      latest = row.attempt;
      this.apply(row, text);
    }
    // `job.retry` can set BullMQ's count back.
    this.attempt = Math.max(attemptsStarted, latest + 1);
  }

  find(key: string): { readonly value: unknown; readonly isUndoing: boolean } | undefined {
    const entry = this.entries.get(key);
    return entry && { value: (parseRow(entry.text) as { value?: unknown }).value, isUndoing: entry.isUndoing };
  }

  store(key: string, value: unknown, inner: readonly string[]): Promise<void> {
    return this.write({ kind: "done", key, value, ...(inner.length > 0 && { inner }) });
  }

  /** Notes how far the undo of these checkpoints has come, and of those inside them, in one row. */
  async mark(kind: "undoing" | "undone", outermost: readonly string[]): Promise<void> {
    const reached = new Set(outermost);
    for (const key of reached) for (const inner of this.entries.get(key)?.inner ?? []) reached.add(inner);
    const keys = [...reached].filter((key) => this.entries.has(key));
    if (keys.length > 0) await this.write({ kind, keys });
  }

  /** A write that fails may still have reached Redis, so the change counts here either way. */
  private write(change: Change): Promise<void> {
    const text = formatRow(this.attempt, change);
    this.apply(change, text);
    return this.log.append(text);
  }

  private apply(change: Change, text: string): void {
    if (change.kind === "done") {
      this.entries.set(change.key, { text, inner: change.inner ?? [], isUndoing: false });
      return;
    }
    for (const key of change.keys) {
      const entry = this.entries.get(key);
      if (change.kind === "undone") this.entries.delete(key);
      else if (entry) entry.isUndoing = true;
    }
  }
}
