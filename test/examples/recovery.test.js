import { expect } from "chai";
import { closeServers, replying } from "../interop/http/server.js";
import { exec } from "../support/helpers.js";

const start = (...args) =>
  exec("npm", ["start", "--silent", "--", ...args], { env: { ...process.env, NODE_V8_COVERAGE: "" } });

describe("npm start", () => {
  afterEach(closeServers);

  it("retries a flaky upstream, falls back for a dead or invalid one, and exits 0", async () => {
    const { code, stdout } = await start();
    expect(code).to.equal(0);
    expect(stdout)
      .to.match(/attempt 1: .* status 503\n.*attempt 2: .*\n.*attempt 3: Timed out.*\n {2}got {"name":"Ada"/)
      .and.match(/fell back to {"name":"guest"} on attempt 4: .* status 500/)
      .and.match(/fell back to {"name":"guest"} on attempt 1: the reply is not a JSON object/);
  });

  it("loads the user's URL", async () => {
    const { origin } = await replying("[1,2]");
    expect(await start(`${origin}/:a/data.json`)).to.eql({ code: 0, stdout: "  got [1,2] on attempt 1\n", stderr: "" });
  });

  it("says in one line why the user's URL gave no JSON, and exits non-zero", async () => {
    const { code, stdout } = await start((await replying("<html>\n<body>")).origin);
    expect(code).to.equal(1);
    expect(stdout).to.match(/^.*expected JSON but got HTML.*\n$/);
  });

  it("answers a bad URL with one line and a non-zero exit", async () => {
    const { code, stdout, stderr } = await start("not a url");
    expect([code, stdout]).to.eql([2, ""]);
    expect(stderr).to.match(/^That is not an http\(s\) URL.*\n$/);
  });
});
