import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import net from "node:net";
import { text } from "node:stream/consumers";
import { expect } from "chai";
import express from "express";
import Fastify from "fastify";
import sinon from "sinon";
import { Try } from "tryline";
import { requestSignal } from "tryline/node";
import { deferred, flush } from "../../support/helpers.js";

/** Each makes a server that sends what `handle(response)` gives. */
const frameworks = {
  "node:http": (handle) => http.createServer(async (_request, response) => response.end(await handle(response))),
  Express: (handle) =>
    http.createServer(
      express()
        .use(express.json())
        .post("/", async (_request, response) => response.send(await handle(response))),
    ),
  async Fastify(handle) {
    const app = Fastify().post("/", (_request, reply) => handle(reply.raw));
    await app.ready();
    return app.server;
  },
};

describe("requestSignal", () => {
  const servers = [];
  afterEach(() => {
    for (const server of servers.splice(0)) server.close().closeAllConnections?.();
  });

  async function listen(server) {
    servers.push(server);
    await once(server.listen(0, "127.0.0.1"), "listening");
    return `http://127.0.0.1:${server.address().port}`;
  }

  /** The request has a body, since a request's own "close" comes as soon as that has been read. */
  const post = (url) =>
    http
      .request(url, { method: "POST", agent: false, headers: { "content-type": "application/json" } })
      .on("error", () => {})
      .end("{}");

  for (const [name, serve] of Object.entries(frameworks)) {
    it(`cancels the upstream call and runs the cleanup when a client of ${name} disconnects`, async () => {
      const upstream = http.createServer();
      const upstreamUrl = await listen(upstream);
      const cleanup = sinon.spy();
      const settled = deferred();
      const call = Try.of(({ signal }) => fetch(upstreamUrl, { signal })).andFinally(cleanup);
      const handle = (response) =>
        call
          .run({ signal: requestSignal(response) })
          .then(settled.resolve)
          .then(String);

      const client = post(await listen(await serve(handle)));
      const [, upstreamResponse] = await once(upstream, "request");
      expect(cleanup.callCount).to.equal(0);
      client.destroy();
      await once(upstreamResponse, "close");
      const { cancelled, error } = await settled;
      expect([cancelled, cleanup.callCount]).to.deep.equal([true, 1]);
      expect(error).to.include({ name: "AbortError", message: "The client went away" });
    });

    it(`never aborts after a normal reply of ${name}`, async () => {
      let signal, response;
      const server = await serve(async (given) => {
        signal = requestSignal((response = given));
        await flush();
        return "done";
      });
      const closed = once(server, "connection").then(([socket]) => once(socket, "close"));
      const [reply] = await once(post(await listen(server)), "response");
      expect(await text(reply)).to.equal("done");
      await closed;
      await flush();
      expect(signal.aborted).to.equal(false);
      expect(requestSignal(response)).to.equal(signal);
    });
  }

  /** A request that has reached a server which does nothing. */
  async function pending() {
    const server = http.createServer();
    const client = post(await listen(server));
    const [request, response] = await once(server, "request");
    return { client, request, response };
  }

  it("aborts when the client leaves in the middle of the body", async () => {
    const { client, response } = await pending();
    const signal = requestSignal(response);
    response.write("part");
    await once(client, "response");
    client.destroy();
    await once(response, "close");
    expect(signal.aborted).to.equal(true);
  });

  it("is already aborted if the client left before it was asked for", async () => {
    const { client, response } = await pending();
    client.destroy();
    await once(response, "close");
    expect(requestSignal(response).aborted).to.equal(true);
  });

  it("is not aborted if it is first asked for after a normal reply", async () => {
    const { client, request, response } = await pending();
    client.on("response", (reply) => reply.resume());
    response.end();
    await once(request.socket, "close");
    expect(requestSignal(response).aborted).to.equal(false);
  });

  it("aborts for pipelined requests that wait behind another, with no listener for each", async () => {
    const responses = [];
    const arrived = deferred();
    const server = http.createServer(
      (request, response) => responses.push(response) === 20 && arrived.resolve(request),
    );
    await listen(server);
    const client = net.connect(server.address().port, "127.0.0.1");
    client.write("GET / HTTP/1.1\r\nHost: test\r\n\r\n".repeat(20));
    const { socket } = await arrived;
    const before = socket.listenerCount("close");
    const signals = responses.map(requestSignal);
    expect(socket.listenerCount("close")).to.equal(before + 1);

    responses[1].end();
    client.destroy();
    await new Promise((resolve) => socket.once("close", resolve));
    await flush();
    expect(signals.map(({ aborted }) => aborted)).to.deep.equal(signals.map((_, index) => index !== 1));
  });

  it("follows the one stream of an HTTP/2 request", async () => {
    const server = http2.createServer();
    const session = http2.connect(await listen(server));
    const open = async () => {
      const stream = session.request().on("error", () => {});
      const [, response] = await once(server, "request");
      return { stream: stream.resume(), response, closed: once(response, "close") };
    };
    const [left, leftEarly, answered] = [await open(), await open(), await open()];
    const signals = [requestSignal(left.response), requestSignal(answered.response)];
    for (const { stream } of [left, leftEarly]) stream.close(http2.constants.NGHTTP2_CANCEL);
    await Promise.all([left.closed, leftEarly.closed]);
    answered.response.end("done");
    await answered.closed;
    session.destroy();
    signals.push(requestSignal(leftEarly.response));
    expect(signals.map(({ aborted }) => aborted)).to.deep.equal([true, false, true]);
  });

  describe("in HTTP/2", () => {
    let session;
    afterEach(() => session.destroy());

    async function open(method) {
      const server = http2.createServer();
      session = http2.connect(await listen(server));
      const stream = session.request({ ":method": method }, { endStream: true }).on("error", () => {});
      const [, response] = await once(server, "request");
      const closed = new Promise((resolve) => response.stream.once("close", resolve)).then(flush);
      return { stream: stream.resume(), response, closed };
    }

    const WAYS_TO_LEAVE = {
      "cancels its stream": (stream) => stream.close(http2.constants.NGHTTP2_CANCEL),
      "closes its stream with no error": (stream) => stream.close(),
      "drops the connection": () => session.destroy(),
    };

    for (const [way, leave] of Object.entries(WAYS_TO_LEAVE)) {
      for (const when of ["before", "after"]) {
        it(`aborts if asked for ${when} the client of a HEAD ${way}`, async () => {
          const { stream, response, closed } = await open("HEAD");
          if (when === "before") expect(requestSignal(response).aborted).to.equal(false);
          leave(stream);
          await closed;
          expect(requestSignal(response).aborted).to.equal(true);
        });
      }

      it(`aborts when a client ${way} in the middle of the body`, async () => {
        const { stream, response, closed } = await open("GET");
        const signal = requestSignal(response);
        response.write("part");
        await once(stream, "response");
        leave(stream);
        await closed;
        expect(signal.aborted).to.equal(true);
      });
    }

    const WHOLE_REPLIES = [
      ["HEAD", "end()", (response) => response.end()],
      ["HEAD", "its headers", (response) => response.writeHead(200)],
      ["GET", "the headers of a 204", (response) => response.writeHead(204)],
    ];

    for (const [method, how, reply] of WHOLE_REPLIES) {
      it(`does not abort when a ${method} is answered by ${how}`, async () => {
        const { response, closed } = await open(method);
        const signal = requestSignal(response);
        reply(response);
        await closed;
        expect(signal.aborted).to.equal(false);
      });
    }
  });

  it("works under Fastify's inject", async () => {
    const app = Fastify().get("/", (_request, reply) => Try.success("done").get({ signal: requestSignal(reply.raw) }));
    expect((await app.inject("/")).body).to.equal("done");
  });

  it("refuses anything but a response", async () => {
    const { request, response } = await pending();
    for (const wrong of [undefined, request, request.socket, { raw: response }]) {
      expect(() => requestSignal(wrong)).to.throw(TypeError, "requestSignal: response must be a server's response");
    }
  });
});
