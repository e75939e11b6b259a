// The database that is written. PGlite does not lock its folder: run one sync on it at a time.
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, rename } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { transaction, Try } from "tryline";
import type { Contact } from "./source.js";

const SCHEMA = `
  CREATE TABLE contacts (id int PRIMARY KEY, name text NOT NULL, company text);
  CREATE TABLE progress (last_id int NOT NULL, saved int NOT NULL);
  INSERT INTO progress VALUES (0, 0);`;

export interface Store {
  /** The id of the last contact that an earlier run saved, or 0. */
  readonly resumeAfter: number;
  /** How many contacts have been committed, by this run and earlier ones. */
  readonly count: () => number;
  /** Saves all of the contacts and the place to resume from, or nothing. */
  readonly save: (contacts: readonly Contact[]) => Try<unknown, never>;
  readonly close: () => Promise<void>;
}

/** Makes the database beside its place and then moves it in, so that a kill never leaves half of one there. */
async function create(folder: string): Promise<void> {
  await mkdir(dirname(folder), { recursive: true });
  const draft = await mkdtemp(`${folder}.draft-`);
  const db = await PGlite.create(draft);
  await db.exec(SCHEMA);
  await db.close();
  await rename(draft, folder);
}

/** Opens the database in `path`, which is made if that folder is missing or empty. */
export async function openStore(path: string): Promise<Store> {
  const folder = resolve(path);
  if (!existsSync(`${folder}/PG_VERSION`)) await create(folder);
  const db = await PGlite.create(folder);
  const { rows } = await db.query<{ last_id: number; saved: number }>("SELECT * FROM progress");
  const [progress] = rows;
  if (!progress) throw new Error(`The database in ${folder} has lost its place to resume from`);
  let count = progress.saved;

  // `Try.of` would let the rollback, and then `close`, begin while a statement is still running.
  const query = (sql: string, ...values: unknown[]): Try<unknown, never> => Try.awaited(() => db.query(sql, values));

  const write = Try.fn(function* (contacts: readonly Contact[]) {
    // A cancellation does not wait for `begin`, and the only connection is about to be closed then. It does wait for this.
    yield* query("BEGIN");
    yield* query("UPDATE progress SET last_id = $1, saved = saved + $2", contacts.at(-1)?.id, contacts.length);
    yield* query("INSERT INTO contacts SELECT * FROM json_populate_recordset(NULL::contacts, $1)", contacts);
  });

  const save: Store["save"] = (contacts) =>
    transaction(
      () => db,
      () => write(contacts),
      {
        // Counted here, since Ctrl-C lets a commit finish but starts no step after it.
        commit: () => db.exec("COMMIT").then(() => (count += contacts.length)),
        rollback: () => db.exec("ROLLBACK"),
      },
    );

  return { resumeAfter: progress.last_id, count: () => count, save, close: () => db.close() };
}
