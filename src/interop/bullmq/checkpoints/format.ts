import { isPlainObject } from "../../../effect/arguments.js";
import { show } from "../../../runtime/index.js";

// Checkpoints are rows of the job's log, which BullMQ appends to in constant time and removes with the job. A row is the
// prefix, a space and one JSON object. docs/jobs.md describes the fields. Any change to them needs a new version.

export const PREFIX = "tryline:checkpoint";
const VERSION = 1;

/** What a row tells. */
export type Change =
  /** A step has succeeded. `inner` has the keys of the checkpoints directly inside it. */
  | { readonly kind: "done"; readonly key: string; readonly value?: unknown; readonly inner?: readonly string[] }
  /** The undo of the step that holds these checkpoints has begun, or has succeeded. */
  | { readonly kind: "undoing" | "undone"; readonly keys: readonly string[] };

/** `attempt` is higher for each attempt of the job that writes. */
export type Row = Change & { readonly attempt: number };

type Fields = Readonly<Record<string, (value: unknown) => boolean>>;

const isKey = (value: unknown): boolean => typeof value === "string";
const isKeys = (value: unknown): boolean => Array.isArray(value) && value.every(isKey);
const isAnything = (): boolean => true;

const COMMON: Fields = {
  version: isAnything,
  kind: isAnything,
  attempt: (value) => Number.isSafeInteger(value) && (value as number) > 0,
};

function fieldsOf(kind: unknown): Fields {
  if (kind === "done") {
    return { ...COMMON, key: isKey, value: isAnything, inner: (value) => value === undefined || isKeys(value) };
  }
  if (kind === "undoing" || kind === "undone") return { ...COMMON, keys: isKeys };
  throw new Error(`its kind is ${show(kind)}`);
}

export const formatRow = (attempt: number, change: Change): string =>
  `${PREFIX} ${JSON.stringify({ version: VERSION, attempt, ...change })}`;

function parseObject(json: string): Record<string, unknown> {
  let data: unknown;
  try {
    data = JSON.parse(json);
  } catch (cause) {
    throw new Error("it is not JSON", { cause });
  }
  if (!isPlainObject(data)) throw new Error("it is not a JSON object");
  return data;
}

/** Reads a row that begins with the prefix. What it throws says, as a clause, why the row cannot be used. */
export function parseRow(text: string): Row {
  const data = parseObject(text.slice(PREFIX.length));
  if (data.version !== VERSION) {
    throw new Error(`its format version is ${show(data.version)}, and this tryline reads only version ${VERSION}`);
  }
  const fields = fieldsOf(data.kind);
  for (const [name, isValid] of Object.entries(fields)) {
    if (!isValid(data[name])) throw new Error(`its field "${name}" is ${show(data[name])}`);
  }
  const unknown = Object.keys(data).find((name) => !Object.hasOwn(fields, name));
  if (unknown !== undefined) throw new Error(`it has the unknown field ${show(unknown)}`);
  // Every field has just been checked.
  return data as unknown as Row;
}
