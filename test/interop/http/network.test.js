import { readFileSync } from "node:fs";
import { expect } from "chai";
import sinon from "sinon";
import { circuitBreaker } from "tryline";
import { ProxyAgent } from "undici";
import { rejection } from "../../support/helpers.js";
import { judge } from "./judge-fault.js";
import { networkFaults, verdictOn } from "./network-faults.js";
import { atEnd, client, closeServers, onEachTransport, serve } from "./server.js";

onEachTransport("network faults", ({ name }) => {
  it("puts each in its class, names its cause and keeps the query out", async () => {
    for (const fault of await networkFaults()) {
      const dispatcher = fault.proxy && new ProxyAgent(fault.proxy);
      atEnd(() => dispatcher?.destroy());
      expect(await judge(client(dispatcher), fault)).to.eql(verdictOn(fault));
    }
  });

  it("takes chunks that are cut on a closing connection for a fault that may pass", async function () {
    // Node 20's undici and the lowest that the package allows take them for a whole body.
    const { version } = JSON.parse(readFileSync(new URL("package.json", import.meta.resolve("undici")), "utf8"));
    if (/^(6|7\.0)\./.test(name === "fetch" ? process.versions.undici : version)) this.skip();
    const { api } = await serve((response) =>
      response.writeHead(200, { connection: "close" }).write("start", () => response.socket.end()),
    );
    expect(await rejection(api.get("/").text().get())).to.include({ name: "NetworkError", retryable: true });
  });
});

describe("a fetch of the user's", () => {
  afterEach(closeServers);

  it("fails the run with the very error that it throws, once, and no breaker counts it", async () => {
    const { api } = await serve();
    const breaker = circuitBreaker({ failures: 1 });
    const missing = Object.assign(new Error("no such file"), { code: "ENOENT", syscall: "open" });
    for (const error of [
      new RangeError("bug"),
      new TypeError("x is not a function"),
      new Error("signed out"),
      missing,
    ]) {
      const fetch = sinon.fake.throws(error);
      expect(await rejection(api.get("/", { fetch, retry: 2 }).pipe(breaker).retry(2).get())).to.equal(error);
      expect([fetch.callCount, breaker.state]).to.eql([1, "closed"]);
      expect(error).to.not.have.any.keys("transient", "retryable");
    }
  });

  it("has its network faults told in the words of other platforms", async () => {
    const { api, origin } = await serve();
    for (const thrown of [
      new TypeError("Load failed"),
      new TypeError("NetworkError when attempting to fetch resource."),
      new TypeError("Network request failed"),
      new TypeError(`error sending request for url (${origin}/?key=secret)`),
      Object.assign(new Error(`request to ${origin}/?key=secret failed`), { code: "ECONNRESET" }),
      Object.assign(new Error("Network connection lost."), { retryable: true }),
    ]) {
      const error = await rejection(api.get("/", { fetch: sinon.fake.rejects(thrown) }).get());
      expect(error).to.include({ name: "NetworkError", retryable: true });
      expect(error.message + error.cause.message).to.not.include("secret");
    }
  });

  it("is not blamed on the server when the headers or the body cannot be made", async () => {
    const { api } = await serve();
    const breaker = circuitBreaker({ failures: 1 });
    for (const option of ["headers", "body"]) {
      const error = new Error("local");
      expect(
        await rejection(
          api
            .put("/", { [option]: sinon.fake.rejects(error) })
            .pipe(breaker)
            .get(),
        ),
      ).to.equal(error);
    }
    expect(breaker.state).to.equal("closed");
  });
});
