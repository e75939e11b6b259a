import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { buffer } from "node:stream/consumers";
import { http } from "tryline/http";
import { undiciTransport } from "tryline/undici";
import { Agent } from "undici";
import { deferred, flush } from "../../support/helpers.js";

const open = [];

/** For each transport, the options that choose it, given a dispatcher. */
const TRANSPORTS = {
  fetch: (dispatcher) => ({ dispatcher }),
  undici: (dispatcher) => ({ transport: undiciTransport({ dispatcher }) }),
};

let current = "fetch";
const agent = new Agent();

/** The options that choose the transport of the suite that is running. */
export const through = (dispatcher = current === "undici" ? agent : undefined) => TRANSPORTS[current](dispatcher);

/** A client with no defaults but that transport. */
export const client = (dispatcher) => http.create(through(dispatcher));

/** For a `script`: makes `http` such a client. */
export const importClient = () => `
  import { http as plain } from "tryline/http";
  ${current === "undici" ? 'import { undiciTransport } from "tryline/undici";' : "const undiciTransport = () => {};"}
  const http = plain.create({ transport: undiciTransport() });`;

/** A `describe` for each transport, within which the clients of this file use it. */
export function onEachTransport(title, suite) {
  for (const name of Object.keys(TRANSPORTS)) {
    describe(`${title}, through ${name}`, () => {
      before(() => (current = name));
      after(() => (current = "fetch"));
      afterEach(closeServers);
      suite({ name });
    });
  }
}

/** Has `close` called when the test ends. */
export const atEnd = (close) => void open.push(close);

/** For `afterEach`: closes what the test opened. */
export function closeServers() {
  for (const close of open.splice(0)) close();
}

/**
 * Starts a loopback server that reads each request and calls `handle(response, request, number)`, counting from 1.
 * Each of its `requests` has `closed`, a promise for the end of the reply or of its connection.
 */
export async function serve(handle = (response) => response.end()) {
  const requests = [];
  const sockets = new Set();
  const arrived = deferred();
  const server = createServer(async (incoming, response) => {
    const { method, url, headers } = incoming;
    const request = { method, url, headers, closed: new Promise((resolve) => response.on("close", resolve)) };
    const number = requests.push(request);
    request.body = await buffer(incoming).catch(() => undefined);
    handle(response, request, number);
    arrived.resolve(request);
  });
  server.on("connection", (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  await once(server.listen(0, "127.0.0.1"), "listening");
  open.push(() => server.close().closeAllConnections());
  const origin = `http://127.0.0.1:${server.address().port}`;
  return { origin, api: client().create({ baseUrl: origin }), server, requests, sockets, arrived };
}

/** A server that always gives this reply. */
export const replying = (body, headers = {}, status = 200) =>
  serve((response) => response.writeHead(status, headers).end(body));

/** An origin that refuses connections. Its port is the near end of a live connection, so nothing else can listen there. */
export async function refusing() {
  const socket = connect(new URL((await serve()).origin).port, "127.0.0.1").on("error", () => {});
  await once(socket, "connect");
  open.push(() => socket.destroy());
  return `http://127.0.0.1:${socket.localPort}`;
}

/** Writes until the client goes away. */
export function pour(response, status = 200) {
  const chunk = Buffer.alloc(16_384, "x");
  const write = () => {
    while (response.write(chunk));
  };
  response.writeHead(status).on("drain", write);
  write();
}

/** Sends the headers and the start of a body, and then cuts the connection. */
export const cut = (response, status = 200) =>
  response.writeHead(status, { "content-length": 100 }).write("start", () => response.destroy());

/** A promise for the moment when the client has had the headers of the next reply, and the start of its body. */
export function nextAnswer() {
  const answered = deferred();
  const hear = () => void flush().then(flush).then(answered.resolve);
  subscribe("undici:request:headers", hear);
  open.push(() => unsubscribe("undici:request:headers", hear));
  return answered;
}

/** A run's clock whose timers fire only when told to, since fake timers would also stop those inside fetch. */
export function manualClock() {
  const timers = new Set();
  return {
    now: () => 0,
    random: () => 0,
    pause(budget) {
      budget.steps = 1000;
    },
    timer(fire, ms) {
      const timer = { fire, ms };
      timers.add(timer);
      return () => timers.delete(timer);
    },
    pending: () => [...timers].map(({ ms }) => ms),
    /** Fires the earliest timer. */
    fire() {
      const [timer] = [...timers].sort((a, b) => a.ms - b.ms);
      timers.delete(timer);
      timer.fire();
    },
  };
}
