import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { Queue } from "bullmq";
import { expect } from "chai";
import { QUEUE } from "../../examples/checkout/checkout.ts";
import { Shop } from "../../examples/checkout/shop.ts";
import { deferred, exec, ROOT } from "../support/helpers.js";
import { eventually } from "./queues.js";
import { startRedis } from "./redis.js";

describe("examples/checkout", () => {
  let redis, queue, server, env, worker;
  let shop, changes, requests, onChange, isDown;

  function startWorker() {
    const options = { cwd: ROOT, env, stdio: ["ignore", "ignore", "inherit"] };
    const child = spawn(process.execPath, ["--import=tsx", "examples/checkout/worker.ts"], options);
    const exited = once(child, "exit");
    worker = { stop: (signal) => (child.kill(signal), exited) };
  }

  before(async () => {
    redis = await startRedis();
    queue = new Queue(QUEUE, { connection: { host: "127.0.0.1", port: redis.port } });
    server = createServer((request, response) => {
      requests.push(`${request.method} ${request.url}`);
      if (isDown(request)) response.writeHead(503).end();
      else void shop.serve(request, response);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    env = { ...process.env, REDIS_URL: redis.url, SHOP_URL: `http://127.0.0.1:${server.address().port}` };
    startWorker();
  });
  beforeEach(() => {
    [changes, requests, onChange, isDown] = [[], [], () => {}, () => false];
    shop = new Shop((change) => (changes.push(change), onChange(change)));
  });
  after(async () => {
    await Promise.all([worker?.stop("SIGKILL"), queue?.close()]);
    server?.close().closeAllConnections();
    await redis?.stop();
  });

  /** Places an order from the command line, and gives its job once that has ended. */
  async function order(...args) {
    const command = ["--import=tsx", "examples/checkout/order.ts", ...args];
    const { code, stdout, stderr } = await exec(process.execPath, command, { env });
    expect(code, stderr).to.equal(0);
    const [, id] = /Order (\d+) is queued/.exec(stdout);
    await eventually(async () => ["completed", "failed"].includes(await queue.getJobState(id)));
    return queue.getJob(id);
  }

  /** Replaces the worker when the shop has made a change, and has not yet said so. */
  function killAt(fatal) {
    onChange = async (change) => {
      if (change !== fatal) return;
      await worker.stop("SIGKILL");
      startWorker();
    };
  }

  const SHIPPED = ["created reservations-1", "created charges-2", "created shipments-3"];

  it("reserves, charges and ships", async () => {
    const { returnvalue } = await order();
    expect(returnvalue).to.eql({ reservation: "reservations-1", charge: "charges-2", shipment: "shipments-3" });
    expect(changes).to.eql(SHIPPED);
  });

  it("refunds and releases an order that cannot be shipped, and does not try it again", async () => {
    const job = await order("tea", "good", "nowhere");
    expect(changes.slice(2)).to.eql(["deleted charges-2", "deleted reservations-1"]);
    expect(job.attemptsMade).to.equal(1);
    expect(job.stacktrace[0]).to.include("422").and.include("shipments");
  });

  it("undoes an attempt that meets an outage, and makes a new charge in the next", async () => {
    isDown = ({ url }) => url === "/shipments" && changes.length < 4;
    const { returnvalue, attemptsMade } = await order();
    expect([attemptsMade, returnvalue.charge]).to.eql([2, "charges-4"]);
    expect([...shop.open]).to.eql(Object.values(returnvalue));
  });

  it("charges once when the worker is killed before it hears of the charge", async () => {
    killAt("created charges-2");
    await order();
    expect(changes).to.eql(SHIPPED);
    expect(requests).to.eql(["POST /reservations", "POST /charges", "POST /charges", "POST /shipments"]);
  });

  it("leaves nothing behind when the worker is killed in the middle of a refund", async () => {
    killAt("deleted charges-2");
    const job = await order("tea", "good", "nowhere");
    expect([job.attemptsStarted, [...shop.open]]).to.eql([2, []]);
  });

  it("finishes the order in hand on SIGTERM", async () => {
    const stopped = deferred();
    onChange = (change) => void (change === SHIPPED[0] && stopped.resolve(worker.stop("SIGTERM")));
    expect((await order()).attemptsStarted).to.equal(1);
    expect([changes, await stopped]).to.eql([SHIPPED, [143, null]]);
  });
});
