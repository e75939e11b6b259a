// Real network faults, and the class of each. The integration tests put them to other runtimes too.
import { cut, refusing, serve } from "./server.js";

export const SECRET = ["s3", "cret"].join("");

const corrupt = (coding) => (response) =>
  response.writeHead(200, { "content-encoding": coding }).end("this is not compressed at all");
const moved = (location) => (response) => response.writeHead(302, { location }).end();

/** Each is `[what the server does, whether that may pass]`. */
const REPLIES = {
  "a reset": [(response) => response.socket.resetAndDestroy(), true],
  "a close before the reply": [(response) => response.socket.end(), true],
  "a garbled reply": [(response, { url }) => response.socket.end(`You said ${url}`), true],
  "a garbled chunk": [
    (response, { url }) => response.socket.end(`HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\nzz ${url}`),
    true,
  ],
  "a body that is cut": [(response) => cut(response), true],
  "chunks that are cut": [(response) => response.write("start", () => response.destroy()), true],
  "corrupt gzip": [corrupt("gzip"), false],
  "corrupt deflate": [corrupt("deflate"), false],
  "corrupt brotli": [corrupt("br"), false],
  "a redirect loop": [(response, { url }) => moved(url)(response), false],
  "a redirect to no URL": [moved("http://["), false],
};

/** Starts the servers, and gives `{ title, url, verb, proxy, transient, retryable, says }` for each fault. */
export async function networkFaults() {
  const faults = [];
  const add = (title, origin, fields) =>
    faults.push({
      title,
      url: `${origin}/?api_key=${SECRET}`,
      verb: "get",
      retryable: fields.transient,
      says: "",
      ...fields,
    });
  for (const [title, [handle, transient]] of Object.entries(REPLIES))
    add(title, (await serve(handle)).origin, { transient });

  add("a refused POST", await refusing(), { verb: "post", transient: true, says: "ECONNREFUSED" });
  add("a POST that is reset", (await serve(REPLIES["a reset"][0])).origin, {
    verb: "post",
    transient: true,
    retryable: false,
  });
  const away = await serve(moved(await refusing()));
  add("a POST that is refused after a redirect", away.origin, { verb: "post", transient: true, retryable: false });
  const secure = (await serve()).origin.replace("http", "https");
  add("https to a plain port", secure, { transient: false, says: "wrong version|packet length|TLS" });
  for (const [status, transient] of [
    [503, true],
    [403, false],
  ]) {
    const { origin: proxy, server } = await serve();
    server.on("connect", (_, socket) => socket.on("error", () => {}).end(`HTTP/1.1 ${status} No\r\n\r\n`));
    add(`a proxy's ${status}`, secure, { verb: "post", proxy, transient, says: `Proxy.*${status}` });
  }
  return faults;
}

/** What is expected of a fault, in the form of `judge` in judge-fault.js. */
export const verdictOn = ({ title, transient, retryable }) => ({
  title,
  name: "NetworkError",
  transient,
  retryable,
  namesTheCause: true,
  leaks: false,
});
