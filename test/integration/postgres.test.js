import { setTimeout } from "node:timers/promises";
import { expect } from "chai";
import fc from "fast-check";
import pg from "pg";
import { transaction, Try } from "tryline";
import { deferred, SEED } from "../support/helpers.js";
import { startPostgres } from "./postgres.js";

const [ACCOUNTS, OPENING, TRANSFERS] = [200, 100, 10_000];

const SCHEMA = `
  DROP TABLE IF EXISTS accounts, transfers;
  CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL CHECK (balance >= 0));
  CREATE TABLE transfers (id int PRIMARY KEY, reference int UNIQUE DEFERRABLE INITIALLY DEFERRED);
  INSERT INTO accounts SELECT id, ${OPENING} FROM generate_series(0, ${ACCOUNTS - 1}) id;
  INSERT INTO transfers VALUES (-1, -1);`;

describe("transaction, on PostgreSQL", () => {
  let server, pool, suppressed;
  before(async () => (server = await startPostgres()));
  after(() => server?.stop());

  const rows = async (sql) => (await pool.query(sql)).rows;
  const onSuppressed = (error) => suppressed.push(error);
  const query = (client, sql, values) => Try.awaited(() => client.query(sql, values));

  beforeEach(async () => {
    suppressed = [];
    pool = new pg.Pool({ connectionString: server.url, max: 8 });
    pool.on("connect", (client) => client.on("error", () => undefined));
    await pool.query(SCHEMA);
  });

  afterEach("no connection is left checked out, or in a transaction", async () => {
    // A begin that arrives late is rolled back after its run has ended.
    for (let tries = 0; tries < 1_000 && pool.idleCount < pool.totalCount; tries++) await setTimeout(10);
    expect([pool.totalCount - pool.idleCount, pool.waitingCount]).to.eql([0, 0]);
    expect(await rows("SELECT pid FROM pg_stat_activity WHERE state LIKE 'idle in transaction%'")).to.eql([]);
    await pool.end();
  });

  /** The recipe of docs/lifetimes.md, with a listener that is told of each statement that it has sent. */
  function inTransaction(use, onSent = () => undefined) {
    const send = (client, sql) => {
      const reply = client.query(sql);
      onSent(sql);
      return reply;
    };
    const begin = async () => {
      const client = await pool.connect();
      await send(client, "BEGIN").catch((error) => {
        client.release(true);
        throw error;
      });
      return client;
    };
    const end = (sql) => async (client) => {
      const { command } = await send(client, sql).finally(() => client.release());
      if (command !== sql) throw new Error("The transaction was rolled back, as a statement in it had failed");
    };
    return transaction(begin, use, { commit: end("COMMIT"), rollback: end("ROLLBACK") });
  }

  it("reports what the database holds, over 10,000 transfers with random timeouts and cancellations", async () => {
    const account = fc.nat(ACCOUNTS - 1);
    const plan = fc.record({
      from: account,
      to: account,
      amount: fc.integer({ min: 1, max: 60 }),
      // One in twenty repeats a reference, which only its commit finds out.
      isDuplicate: fc.nat(19).map((n) => n === 0),
      // In percent of the time that a transfer takes on this machine.
      deadline: fc.option(fc.nat(150), { freq: 3 }),
      abortAt: fc.option(fc.constantFrom("connect", "BEGIN", "UPDATE", "INSERT", "COMMIT"), { freq: 2 }),
    });
    const plans = fc.sample(plan, { seed: SEED, numRuns: TRANSFERS, unbiased: true });
    const seen = new Set();
    let usualMs = 20;

    async function transfer({ from, to, amount, isDuplicate, deadline, abortAt }, id) {
      const controller = new AbortController();
      const reach = (point) => point === abortAt && controller.abort();
      // Rows are locked in the order of their ids, so that no two transfers deadlock.
      const changes = [
        [from, -amount],
        [to, amount],
      ].sort(([a], [b]) => a - b);
      const move = Try.fn(function* (client) {
        for (const change of changes) {
          yield* query(client, "UPDATE accounts SET balance = balance + $2 WHERE id = $1", change);
          reach("UPDATE");
        }
        yield* query(client, "INSERT INTO transfers VALUES ($1, $2)", [id, isDuplicate ? -1 : id]);
        reach("INSERT");
        return id;
      });
      const ms = deadline === null ? Infinity : (usualMs * deadline) / 100;
      // A step after the commit is spared by a deadline, but not by a signal.
      const chain = abortAt ? inTransaction(move, reach) : inTransaction(move).map((value) => value);
      const start = performance.now();
      const running = chain.timeout(ms).run({ signal: controller.signal, onSuppressed });
      reach("connect");
      const result = await running;
      const took = performance.now() - start;

      if (result.ok && deadline === null) usualMs += (took - usualMs) / 20;
      if (result.ok && took > ms) seen.add("committed past its deadline");
      if (result.ok) seen.add(controller.signal.aborted ? "committed after an abort" : "committed");
      else seen.add(result.cancelled ? "cancelled" : (result.error.constraint ?? result.error.name));
      return result.ok;
    }

    const each = (one, id) => Try.of(() => transfer(one, id));
    const outcomes = await Try.forEach(plans, each, { concurrency: 16 }).get();

    const reported = [...plans.keys()].filter((id) => outcomes[id]);
    expect((await rows("SELECT id FROM transfers WHERE id >= 0 ORDER BY id")).map(({ id }) => id)).to.eql(reported);
    const balances = Array(ACCOUNTS).fill(OPENING);
    for (const { from, to, amount } of reported.map((id) => plans[id])) {
      balances[from] -= amount;
      balances[to] += amount;
    }
    expect((await rows("SELECT balance FROM accounts ORDER BY id")).map(({ balance }) => balance)).to.eql(balances);
    expect(await rows("SELECT sum(balance)::int FROM accounts")).to.eql([{ sum: ACCOUNTS * OPENING }]);
    expect([...seen]).to.have.members([
      "committed",
      "committed past its deadline",
      "committed after an abort",
      "cancelled",
      "TimeoutError",
      "accounts_balance_check",
      "transfers_reference_key",
    ]);
    // Only a statement that failed while its run was being cancelled.
    expect(suppressed.filter((error) => !error.constraint)).to.eql([]);
  });

  it("times out while the pool is exhausted, and gives back the connection that comes later", async () => {
    const held = await Promise.all(Array.from({ length: 8 }, () => pool.connect()));
    const rolledBack = deferred();
    const late = inTransaction(expect.fail, (sql) => sql === "ROLLBACK" && rolledBack.resolve());
    expect((await late.timeout(5).run()).error.name).to.equal("TimeoutError");
    for (const client of held) client.release();
    await rolledBack;
  });

  it("stops a slow statement at the deadline, when the server is given timeLeft", async () => {
    const slow = (client) =>
      Try.awaited(({ timeLeft }) => client.query(`SET LOCAL statement_timeout = ${Math.max(timeLeft, 1)}`)).flatMap(
        () => query(client, "SELECT pg_sleep(600)"),
      );
    const { error } = await inTransaction(slow).timeout(2_000).run({ onSuppressed });
    // The two deadlines are all but equal, so either may come first.
    expect([error, ...suppressed].at(-1).message).to.contain("statement timeout");
  });

  it("fails when a statement's failure was recovered from, since nothing can then be committed", async () => {
    const { error } = await inTransaction((client) => query(client, "SELECT 1 / 0").recover(() => 0)).run();
    expect(error.message).to.contain("rolled back");
  });

  it("keeps the first error when the connection is lost, and reports the rollback's", async () => {
    const lose = (client) =>
      query(client, "INSERT INTO transfers VALUES (1, 1)").flatMap(() =>
        query(client, "SELECT pg_terminate_backend(pg_backend_pid())"),
      );
    const { error } = await inTransaction(lose).run({ onSuppressed });
    expect(error.message).to.contain("terminating connection");
    expect(suppressed).to.have.length(1);
    expect(await rows("SELECT id FROM transfers WHERE id = 1")).to.eql([]);
  });
});
