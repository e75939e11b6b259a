import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { PGlite } from "@electric-sql/pglite";
import { expect } from "chai";
import fc from "fast-check";
import { standIn } from "../../examples/sync/stand-in.ts";
import { ROOT, SEED } from "../support/helpers.js";
import { HOST } from "./loopback.js";

const TOTAL = 20_000;
const contact = (id) => ({ id, name: `Contact ${id}`, company: id % 997 ? `Company ${id % 997}` : null });
const countIn = (line) => Number(/^(\d+) contacts saved$/.exec(line)?.[1]);

describe("examples/sync", () => {
  let home, folder, server, url, requests, intercept, children;

  beforeEach(async () => {
    home = mkdtempSync(join(tmpdir(), "tryline-sync-"));
    folder = join(home, "db");
    [requests, children, intercept] = [[], [], () => false];
    const answer = standIn();
    server = createServer((request, response) => {
      if (!intercept(request, response)) answer(request, response);
      requests.push({ url: request.url, status: response.statusCode, at: performance.now() });
    });
    await once(server.listen(0, HOST), "listening");
    url = `http://${HOST}:${server.address().port}`;
  });

  afterEach(async () => {
    await Promise.all(children.map((child) => child.stop("SIGKILL")));
    server.close().closeAllConnections();
    rmSync(home, { recursive: true });
  });

  /** Starts the example. `ended` gives its exit and its output, and `reached(n)` waits until it shows that many saved. */
  function start(args = [folder, url]) {
    const child = spawn(process.execPath, ["--import=tsx", "examples/sync/main.ts", ...args], { cwd: ROOT });
    const output = { lines: [], stderr: "" };
    const reader = createInterface(child.stdout).on("line", (line) => output.lines.push(line));
    child.stderr.on("data", (text) => (output.stderr += text));
    const ended = once(child, "close").then(([code, signal]) => ({ code, signal, ...output }));
    const reached = (count) =>
      new Promise((resolve, reject) => {
        reader.on("line", (line) => countIn(line) >= count && resolve());
        void ended.then(() => reject(new Error(`It ended before ${count} were saved: ${output.stderr}`)));
      });
    const sync = { ended, reached, stop: (signal) => (child.kill(signal), ended) };
    children.push(sync);
    return sync;
  }

  /** Checks that the database holds the first contacts, each whole, and the place after them. Gives their number. */
  async function saved() {
    const db = await PGlite.create(folder);
    const [contacts, progress] = await db.exec("SELECT * FROM contacts ORDER BY id; SELECT * FROM progress");
    await db.close();
    const { length } = contacts.rows;
    expect(contacts.rows).to.eql(Array.from({ length }, (_, index) => contact(index + 1)));
    expect(progress.rows).to.eql([{ last_id: length, saved: length }]);
    return length;
  }

  async function expectToFinishFrom(count) {
    [requests, intercept] = [[], () => false];
    const { code, stderr, lines } = await start().ended;
    expect({ code, stderr }).to.eql({ code: 0, stderr: "" });
    expect(requests[0].url).to.equal(`/contacts?after=${count}`);
    expect([lines[0], countIn(lines.at(-1))]).to.eql([`Resuming after contact ${count}`, TOTAL]);
    expect(await saved()).to.equal(TOTAL);
  }

  /** Has `answer` take every request for the page after contact `id`. */
  const replacePage = (id, answer) =>
    (intercept = (request, response) => request.url === `/contacts?after=${id}` && (answer(response), true));

  it("copies 20,000 contacts, enriched in batches, waits after each 429, and shows its progress", async () => {
    const { code, stderr, lines } = await start().ended;
    expect({ code, stderr }).to.eql({ code: 0, stderr: "" });
    expect(await saved()).to.equal(TOTAL);

    const counts = lines.map(countIn);
    expect(counts).to.eql(counts.toSorted((a, b) => a - b));
    expect([counts[0], counts.at(-1)]).to.eql([0, TOTAL]);
    expect(new Set(counts).size).to.be.above(4);

    const served = (path) => requests.filter((each) => each.status === 200 && each.url.startsWith(path));
    expect(served("/contacts")).to.have.length(100);
    expect(served("/companies").length).to.be.within(TOTAL / 100, TOTAL / 20);
    const refused = requests.filter(({ status }) => status === 429);
    expect(refused.length).to.be.above(5);
    for (const { url, at } of refused) {
      expect(requests.find((each) => each.url === url && each.at > at).at - at).to.be.above(990);
    }

    await expectToFinishFrom(TOTAL);
    expect(requests).to.have.length(1);
  });

  it("stops cleanly at Ctrl-C, says just what it has saved, and resumes from there", async () => {
    let count = 0;
    for (const target of [2_000, 8_000]) {
      const sync = start();
      await sync.reached(Math.max(target, count + 1));
      const { code, stderr, lines } = await sync.stop("SIGINT");
      expect({ code, stderr }).to.eql({ code: 130, stderr: "" });
      count = await saved();
      expect(countIn(lines.at(-1))).to.equal(count);
    }
    expect(count).to.be.below(TOTAL);
    await expectToFinishFrom(count);
  });

  it("saves what it has while the API hangs, and does not wait for the API at Ctrl-C", async () => {
    replacePage(1_200, () => undefined);
    const sync = start();
    await sync.reached(1_200);
    expect(await sync.stop("SIGINT")).to.include({ code: 130, stderr: "" });
    expect(await saved()).to.equal(1_200);
  });

  it("loses and repeats nothing when it is killed, even while it makes its database", async () => {
    const first = start();
    const hasBegun = () => readdirSync(home).some((name) => readdirSync(join(home, name)).length > 0);
    while (!hasBegun()) expect(await Promise.race([setTimeout(5), first.ended])).to.equal(undefined);
    await first.stop("SIGKILL");

    // Held back, so that no run finishes before its kill.
    intercept = (request) => Number(/after=(\d+)/.exec(request.url)?.[1]) > TOTAL - 1_000;
    let shown = 0;
    for (const delay of fc.sample(fc.nat(200), { seed: SEED, numRuns: 5, unbiased: true })) {
      const sync = start();
      await sync.reached(Math.min(shown + 1, TOTAL - 1_000));
      await setTimeout(delay);
      const { signal, lines } = await sync.stop("SIGKILL");
      expect(signal).to.equal("SIGKILL");
      expect(lines.map(countIn).find(Number.isInteger)).to.be.at.least(shown);
      shown = countIn(lines.at(-1));
    }
    const count = await saved();
    expect(count).to.be.within(shown, TOTAL - 1);
    await expectToFinishFrom(count);
  });

  it("rolls back a batch that the database refuses, with its place, and fails with the cause", async () => {
    const page = [1_001, 1].map((id) => ({ id, name: `Contact ${id}`, companyId: id % 997 }));
    replacePage(1_000, (response) => response.end(JSON.stringify(page)));
    const { code, stderr, lines } = await start().ended;
    expect([code, stderr.includes("duplicate key")], stderr).to.eql([1, true]);
    const count = await saved();
    expect(count)
      .to.be.within(500, 1_001)
      .and.to.equal(countIn(lines.at(-1)));
  });

  it("fails with the request that the API refuses", async () => {
    replacePage(0, (response) => response.writeHead(403).end());
    const { code, stderr } = await start().ended;
    expect(code).to.equal(1);
    expect(stderr).to.contain("/contacts failed: status 403");
  });

  it("reads its own stand-in when it is given no URL, and needs a folder", async () => {
    const sync = start([folder]);
    await sync.reached(1);
    expect(await sync.stop("SIGTERM")).to.include({ code: 143, stderr: "" });
    expect((await start([]).ended).stderr).to.contain("Usage");
  });
});
