import { expect } from "chai";
import sinon from "sinon";
import { right } from "tryline";
import { rejection } from "../../support/helpers.js";
import { atEnd, client, onEachTransport, refusing, replying, serve } from "./server.js";

/** Redirects "/307" with that status to "/to". */
const redirecting = () =>
  serve((response, { url }) => response.writeHead(Number(url.slice(1)) || 200, { location: "/to" }).end("body"));

onEachTransport("http redirects", () => {
  it("changes the method and drops the body as the Fetch standard says", async () => {
    const { api, requests } = await redirecting();
    for (const method of ["POST", "PUT", "PATCH"]) {
      for (const status of [301, 302, 303, 307, 308]) {
        expect(await api.request(method, `/${status}`, { json: 1 }).text().get()).to.equal("body");
        const { method: second, url, body, headers } = requests.at(-1);
        const becomesGet = status === 303 || (status < 303 && method === "POST");
        expect([second, url, String(body), headers["content-type"]]).to.eql(
          becomesGet ? ["GET", "/to", "", undefined] : [method, "/to", "1", "application/json"],
        );
      }
    }
    await api.head("/303").get();
    expect(requests.at(-1)).to.include({ method: "HEAD", url: "/to" });
  });

  it("heeds the redirect option, and follows none with a stream", async () => {
    const { api, requests } = await redirecting();
    for (const verb of ["get", "post"]) {
      expect(await rejection(api[verb]("/302", { redirect: "manual" }).get())).to.include({ status: 302 });
      const error = await rejection(api[verb]("/302", { redirect: "error" }).get());
      expect(error).to.include({ name: "NetworkError", transient: false });
      expect(error.message).to.include("unexpected redirect");
    }
    for (const redirect of [undefined, "follow"]) {
      const error = await rejection(api.post("/307", { body: new Blob(["a"]).stream(), redirect }).get());
      expect(error).to.include({ name: "NetworkError", transient: false });
    }
    expect(requests.map(({ url }) => url)).to.not.include("/to");
  });

  it("gives a redirect with no location as an error, and refuses a loop and a location that is no http URL", async () => {
    const { origin, requests } = await serve();
    const bad = ["/", "http://[", origin.replace("http", "ftp")];
    for (const verb of ["get", "post"]) {
      expect(await rejection((await replying("", {}, 302)).api[verb]("/").get())).to.include({ status: 302 });
      for (const location of bad) {
        const { api } = await replying("", { location }, 307);
        expect(await rejection(api[verb]("/").get())).to.include({ name: "NetworkError", transient: false });
      }
    }
    expect(requests).to.eql([]);
  });

  it("reads a location in raw UTF-8, and gives the last URL", async () => {
    const location = Buffer.from("/é?a=1#top").toString("latin1");
    const { api, origin } = await serve((response, _, number) =>
      response.writeHead(number % 2 ? 303 : 200, { location }).end(),
    );
    for (const verb of ["get", "post"]) {
      const seen = api[verb]("/").response(({ url, redirected }) => right([url, redirected]));
      expect(await seen.get()).to.eql([`${origin}/%C3%A9?a=1`, true]);
    }
  });

  it("drops secretHeaders at another origin, and keeps them within one", async () => {
    const back = await serve();
    const other = await replying("", { location: back.origin }, 307);
    const home = await serve((response, { url }) =>
      response.writeHead(307, { location: url === "/" ? "/near" : other.origin }).end(),
    );
    const headers = { "X-Api-Key": "a", "x-token": "b", authorization: "c", cookie: "d", "x-plain": "e" };
    const api = home.api.create({ headers, secretHeaders: ["x-api-key"] });
    for (const verb of ["get", "post"]) {
      await api[verb]("/", { secretHeaders: ["X-Token"] }).get();
      expect(home.requests.at(-1).headers).to.include({ "x-api-key": "a", "x-token": "b", authorization: "c" });
      for (const { requests } of [other, back]) {
        expect(requests.at(-1).headers)
          .to.include({ "x-plain": "e" })
          .and.not.have.any.keys("x-api-key", "x-token", "authorization", "cookie");
      }
    }
  });

  it("drops a secret header that a middleware added", async () => {
    const other = await serve();
    const { api } = await replying("", { location: other.origin }, 302);
    const sign = (request, next) => next({ ...request, headers: new Headers({ "x-signature": "s" }) });
    await api.get("/", { middleware: [sign], secretHeaders: ["x-signature"] }).get();
    expect(other.requests[0].headers).to.not.have.property("x-signature");
  });

  it("follows no redirect with a secret header where the platform hides it", async () => {
    const { api } = await serve();
    const fetch = sinon.fake(() => Response.error());
    const error = await rejection(api.get("/", { fetch, headers: { key: "k" }, secretHeaders: ["key"] }).get());
    expect(error).to.include({ name: "NetworkError", transient: false });
    expect(fetch.args.map(([, init]) => init.redirect)).to.eql(["manual"]);
  });

  it("leaves a POST's redirects to a page's fetch, and then does not repeat it", async () => {
    globalThis.origin = await refusing();
    atEnd(() => delete globalThis.origin);
    const fetch = sinon.spy(globalThis.fetch);
    expect(await rejection(client().post(globalThis.origin, { fetch }).get())).to.include({ retryable: false });
    expect(fetch.firstCall.args[1]).to.not.have.property("redirect");
  });

  it("repeats a POST that never left, with the default options", async () => {
    const onRetry = sinon.fake();
    const request = client().post(await refusing(), { json: 1, retry: { retries: 2, delay: 0, onRetry } });
    expect(await rejection(request.get())).to.include({ code: "ECONNREFUSED", retryable: true });
    expect(onRetry.callCount).to.equal(2);
  });
});
