import { inspect } from "node:util";
import { expect } from "chai";
import { Try } from "tryline";

describe("a Try in a log", () => {
  it("is one line of its steps, and shows no value", () => {
    const chain = Try.success("secret")
      .map(parseInt)
      .map((n) => n)
      .retry(3)
      .named("parse");
    const line = "Try(success → map(parseInt) → map → retry(3) → named(parse))";
    expect([inspect(chain), inspect({ chain }, { breakLength: 200 })]).to.eql([line, `{ chain: ${line} }`]);
    expect(JSON.stringify(chain)).to.equal(JSON.stringify(line));
  });

  it("keeps only the last steps of a long chain, and the start of a long label", () => {
    let chain = Try.success(0);
    for (let n = 0; n < 100_000; n++) chain = chain.timeout(n);
    expect(inspect(chain)).to.match(/^Try\(… → timeout\(99992\)( → timeout\(\d+\)){7}\)$/);
    expect(inspect(Try.success().named("x".repeat(999)))).to.equal(`Try(success → named(${"x".repeat(80)}…))`);
  });

  it("shows the result once it is settled", async () => {
    expect(inspect(await Try.of(() => [1]).run())).to.equal("Try { ok: true, value: [ 1 ] }");
    expect(inspect(await Try.failure("no").run())).to.equal("Try { ok: false, error: 'no', cancelled: false }");
  });

  it("has JSON with a serialized error once it is settled", async () => {
    const error = Object.assign(new RangeError("far"), { size: 1n });
    const json = async (chain, options) => JSON.parse(JSON.stringify(await chain.run(options)));
    expect(await json(Try.success({ id: 1 }))).to.eql({ ok: true, value: { id: 1 } });
    expect(await json(Try.failure(error))).to.eql({
      ok: false,
      error: { name: "RangeError", message: "far", stack: error.stack, size: "1" },
      cancelled: false,
    });
    const cancelled = await json(Try.sleep(1), { signal: AbortSignal.abort() });
    expect([cancelled.cancelled, cancelled.error.name]).to.eql([true, "AbortError"]);
  });
});
