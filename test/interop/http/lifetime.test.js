import { AsyncLocalStorage } from "node:async_hooks";
import { expect } from "chai";
import sinon from "sinon";
import { right, state, TimeoutError, transaction, Try } from "tryline";
import { deferred, flush, heapUsed, rejection, script } from "../../support/helpers.js";
import { importClient, onEachTransport, manualClock, pour, replying, serve, nextAnswer } from "./server.js";

const silent = () => serve(() => {});
const stalling = (status = 200) => serve((response) => response.writeHead(status).write("["));

onEachTransport("http deadlines and cleanup", () => {
  let clock;
  beforeEach(() => (clock = manualClock()));

  /** Runs a chain, fires its earliest timer once `moment` has come, and gives the failure. */
  async function expire(chain, moment) {
    const result = rejection(chain.get({ clock }));
    await moment;
    clock.fire();
    return result;
  }

  it("times out a silent server after 30 s by default, and closes the connection", async () => {
    const { api, arrived, origin } = await silent();
    const error = await expire(api.get("/"), arrived);
    expect(error).to.be.instanceOf(TimeoutError).and.include({ transient: true, retryable: true });
    expect(error.message).to.equal(`GET ${origin}/ failed: timed out after 30000 ms`);
    await (
      await arrived
    ).closed;
  });

  it("times out a stalled body, also after a garbage collection, and closes the connection", async () => {
    for (const redirect of ["follow", "error"]) {
      const { api, requests } = await stalling();
      const answered = nextAnswer();
      const error = await expire(api.get("/", { redirect }).json(), answered.then(heapUsed));
      expect(error.name).to.equal("TimeoutError");
      await requests[0].closed;
    }
  });

  it("counts a body that keeps dripping against one deadline", async () => {
    const { api } = await serve((response) => {
      const timer = setInterval(() => response.write(" "), 2);
      response.on("close", () => clearInterval(timer));
    });
    expect((await rejection(api.get("/", { timeout: 50 }).text().get())).name).to.equal("TimeoutError");
  });

  it("gives an error reply whose body stalls as that error", async () => {
    const { api, requests } = await stalling(404);
    const answered = nextAnswer();
    expect(await expire(api.get("/"), answered)).to.include({ status: 404, body: "[" });
    await requests[0].closed;
  });

  it("gives the attempt after a timeout a live signal and its own deadline", async () => {
    const { api, arrived } = await serve((response, _, number) => number > 1 && response.end("2"));
    const result = api
      .get("/", { retry: { delay: 0 } })
      .json()
      .get({ clock });
    await arrived;
    clock.fire();
    expect(await result).to.equal(2);
    expect(clock.pending()).to.eql([]);
  });

  it("does not repeat a POST that its own or a later timeout cut off", async () => {
    for (const limit of [(post) => post, (post) => post.timeout(5), (post) => Try.all([post.json()]).timeout(5)]) {
      const { api, arrived, requests } = await silent();
      const error = await expire(limit(api.post("/")).retry({ delay: 0 }), arrived);
      expect(error).to.include({ name: "TimeoutError", retryable: false });
      expect(requests).to.have.length(1);
    }
  });

  it("leaves a later timeout retryable when it cuts off a safe request", async () => {
    const { api, arrived } = await silent();
    const error = await expire(api.post("/", { headers: { "idempotency-key": "k" } }).timeout(5), arrived);
    expect(error).to.be.instanceOf(TimeoutError).and.not.have.property("retryable");
  });

  it("sends nothing once a slow headers function has run out of time", async () => {
    const { api } = await serve();
    const token = deferred();
    const [headers, fetch] = [sinon.fake.returns(token), sinon.fake()];
    expect(await expire(api.post("/", { headers, fetch }))).to.include({ retryable: true });
    expect(headers.firstCall.args[0].signal.aborted).to.equal(true);
    token.resolve({});
    await flush();
    expect(fetch.callCount).to.equal(0);
  });

  it("rejects with the reason of a cancelled run, and closes the connection", async () => {
    const { api, arrived } = await silent();
    const controller = new AbortController();
    const result = rejection(api.get("/", { retry: 3 }).get({ signal: controller.signal, clock }));
    const { closed } = await arrived;
    controller.abort("stop");
    expect(await result).to.equal("stop");
    expect(clock.pending()).to.eql([]);
    await closed;
  });

  it("closes the late reply of a fetch that ignores the signal", async () => {
    const { api, arrived } = await stalling();
    const gate = deferred();
    await expire(api.get("/", { fetch: (url) => gate.then(() => fetch(url)) }).text(), flush());
    gate.resolve();
    await (
      await arrived
    ).closed;
  });

  it("drops the endless body of a bare request, and keeps 64 KiB of an endless error", async () => {
    const { api, requests } = await serve((response, { url }) => pour(response, Number(url.slice(1))));
    expect(await api.get("/200").get()).to.include({ status: 200 });
    expect((await rejection(api.get("/500").json().get())).body).to.equal("x".repeat(65_536));
    await Promise.all(requests.map(({ closed }) => closed));
  });

  it("holds no socket for 100 large error replies", async () => {
    const { api, sockets } = await replying(Buffer.alloc(2 ** 20), {}, 503);
    for (let count = 0; count < 100; count++) await rejection(api.get("/").get());
    expect(sockets.size).to.be.below(10);
  });

  it("reuses connections after replies that it read, dropped or refused", async () => {
    const ports = new Set();
    const { api } = await serve((response, { url }) => {
      ports.add(response.socket.remotePort);
      response.writeHead(Number(url.slice(1))).end("{}");
    });
    for (let count = 0; count < 10; count++) {
      for (const request of [api.get("/200").json(), api.get("/200"), api.get("/404")]) await request.run();
    }
    expect(ports.size).to.be.below(4);
  });

  it("lets the process exit at once", async () => {
    const { origin } = await replying("1");
    const source = `${importClient()}
      console.log(await http.get("${origin}", { timeout: 600_000 }).json().get());`;
    expect(await script(source)).to.equal("1");
  });

  it("calls headers and later steps in the run's own async context", async () => {
    const store = new AsyncLocalStorage();
    const { api } = await serve((response, { headers }) => response.end(headers["x-run"]));
    const request = api.get("/", { headers: () => ({ "x-run": store.getStore() }) });
    const chain = request.text().map((sent) => sent + store.getStore());
    expect(await Promise.all(["a", "b"].map((id) => store.run(id, () => chain.get())))).to.eql(["aa", "bb"]);
  });

  describe("response", () => {
    it("runs any step on the live reply, and only for 2xx", async () => {
      const count = (response) => state((total) => [total + 1, response.status]);
      const { api } = await serve((response, { url }) => response.writeHead(Number(url.slice(1))).end());
      expect(await api.get("/201").response(count).withState(0).get()).to.eql({ state: 1, value: 201 });
      expect(await rejection(api.get("/404").response(count).get())).to.include({ status: 404 });
    });

    it("closes the reply however the step ends, even if the step has locked the body", async () => {
      for (const redirect of ["follow", "error"]) {
        const { api, requests } = await stalling();
        const locking = (end) => async (response) => {
          await response.body.getReader().read();
          await heapUsed();
          return end;
        };
        for (const step of [() => right(1), () => Try.failure("no"), locking(right(1)), locking(Try.failure("no"))]) {
          await api.get("/", { redirect }).response(step).run();
          await requests.at(-1).closed;
        }
      }
    });

    it("fails a read that outlives the step, rather than ending the body early", async () => {
      const { api } = await stalling();
      const step = (response) => right({ reading: rejection(response.text()) });
      const { reading } = await api.get("/").response(step).get();
      expect((await reading).name).to.equal("AbortError");
    });

    it("keeps the reply open for the step's own cleanup", async () => {
      const { api } = await replying("body");
      const read = sinon.fake((response) => response.text());
      const started = deferred();
      const step = (response) => {
        started.resolve();
        return Try.sleep(Infinity).andFinally(() => read(response));
      };
      await expire(
        api
          .get("/")
          .response((response) => Try.success(response).flatMap(step))
          .timeout(5),
        started,
      );
      expect(await read.firstCall.returnValue).to.equal("body");
    });

    it("ends the default timeout at the headers, and lets a given one cover the step", async () => {
      const { api } = await stalling();
      const pending = (options) => api.get("/", options).response(() => right(clock.pending()));
      expect(await pending().get({ clock })).to.eql([]);
      expect(await pending({ timeout: 7 }).get({ clock })).to.eql([7]);
      const answered = nextAnswer();
      const reading = api.get("/", { timeout: 7 }).response((response) => Try.of(() => response.text()));
      expect((await expire(reading, answered)).name).to.equal("TimeoutError");
    });

    it("is not repeated when its timeout cuts off a step that has committed", async () => {
      const { api } = await serve();
      const committed = deferred();
      const ends = { commit: () => committed.resolve(), rollback() {} };
      const step = () => transaction(() => 1, right, ends).flatMap(() => Try.sleep(Infinity));
      const error = await expire(api.get("/", { timeout: 7 }).response(step), committed.then(flush));
      expect(error).to.include({ name: "TimeoutError", retryable: false });
    });

    it("has no size limit unless one is given", async () => {
      const { api } = await serve((response) => pour(response));
      const pastDefault = async ({ body }) => {
        let size = 0;
        for await (const chunk of body) if ((size += chunk.length) > 2 ** 27) break;
        return right(size);
      };
      expect(await api.get("/").response(pastDefault).get()).to.be.above(2 ** 27);
    });

    it("keeps the reply's URL, status and headers", async () => {
      const { api, origin } = await serve((response, { url }) =>
        response.writeHead(url === "/" ? 302 : 201, { location: "/to" }).end("abc"),
      );
      const step = async (reply) =>
        right([reply.url, reply.redirected, reply.status, reply.headers.get("location"), await reply.text()]);
      const expected = [`${origin}/to`, true, 201, "/to"];
      expect(await api.get("/", { maxBytes: 3 }).response(step).get()).to.eql([...expected, "abc"]);
      expect(await api.head("/", { maxBytes: 3 }).response(step).get()).to.eql([...expected, ""]);
    });
  });
});
