import { runInNewContext } from "node:vm";
import { expect } from "chai";
import { explain, TaggedError, Try } from "tryline";
import { virtualClock } from "tryline/testing";

/** The report, less the lines that name files, which lines.test.js is about. */
const report = async (chain, options) =>
  explain(await chain.run({ clock: virtualClock(), ...options }))
    .split("\n")
    .filter((line) => !/^ {2}(at|awaited by) /.test(line))
    .map((line) => line.replace(/" at .*/, '"'));
const down = Try.failure(new Error("down"));

describe("explain", () => {
  it("tells the labels, functions, attempts and causes of a failure, innermost first", async () => {
    const cause = Object.assign(new TypeError("no route"), { code: "EHOSTUNREACH" });
    const pay = Try.fn(function* pay() {
      yield* Try.of(() => Promise.reject(new Error("declined", { cause })))
        .named("charge")
        .retry(3);
    });
    expect(await report(pay().named("checkout"))).to.eql([
      "Failed with Error: declined",
      '  in "charge"',
      "  after 4 attempts",
      '  in "pay"',
      '  in "checkout"',
      "Caused by TypeError: no route (EHOSTUNREACH)",
    ]);
  });

  it("names the step that a timeout interrupted, and not one that had finished", async () => {
    const steps = Try.all([Try.sleep(1).named("quick"), Try.sleep(50).named("slow")]).named("load");
    expect(await report(steps.timeout(10).retry(0))).to.eql([
      "Failed with TimeoutError: Timed out after 10 ms",
      '  in "slow"',
      '  in "load"',
      '  timeout(10) interrupted "slow"',
      "  after 1 attempt",
    ]);
    expect(await report(Try.sleep(50).timeout(10))).to.include("  timeout(10) expired");
  });

  it("tells a cancellation from a failure", async () => {
    const controller = new AbortController();
    const reporting = report(Try.sleep(Infinity).named("wait"), { signal: controller.signal });
    controller.abort(new Error("shutdown"));
    expect(await reporting).to.eql(["Cancelled with Error: shutdown", '  in "wait"']);
  });

  it("keeps the path through mapFailure, and forgets that of a recovered failure", async () => {
    const inner = down.named("inner");
    expect(await report(inner.mapFailure(() => "mapped"))).to.eql(['Failed with "mapped"', '  in "inner"']);
    expect(await report(inner.recoverWith(() => Try.failure(new Error("down"))))).to.eql(["Failed with Error: down"]);
  });

  it("keeps the path on the outcome, so that runs which share an error do not share a path", async () => {
    const error = Object.freeze(new Error("shared"));
    const [a, b] = await Promise.all(["a", "b"].map((label) => report(Try.failure(error).named(label))));
    expect([a.slice(1), b.slice(1), explain(error)]).to.eql([['  in "a"'], ['  in "b"'], "Error: shared"]);
  });

  it("keeps the two ends of a long path", async () => {
    let chain = down;
    for (let n = 0; n < 10_000; n++) chain = chain.named(`step ${n}`);
    const lines = await report(chain);
    expect(lines).to.have.length(34);
    expect([lines[1], lines[17], lines[33]]).to.eql(['  in "step 0"', "  … 9968 more", '  in "step 9999"']);
  });

  it("lists the members of a failure that holds many, each with its causes", async () => {
    const first = Try.failure(new Error("a", { cause: 7 }));
    expect(await report(Try.validate([first, Try.failure(undefined)]))).to.eql([
      "Failed with ValidationError: Validation found 2 failures",
      "- Error: a",
      "  Caused by 7",
      "- null",
    ]);
    expect((await report(Try.any(Array(1000).fill(down)))).slice(10)).to.eql(["- Error: down", "- … and more"]);
  });

  it("shows the simple fields of an error with no message, and failures that are no errors", async () => {
    class NotFound extends TaggedError("NotFound") {}
    expect(explain(new NotFound({ id: "42", request: { token: "secret" } }))).to.equal('NotFound {"id":"42"}');
    expect(explain(new NotFound())).to.equal("NotFound");
    expect(explain(Try.failure({ kind: "full" }))).to.equal('Failed with {"kind":"full"}');
    expect(await report(Try.of(() => Promise.reject(undefined)))).to.eql([
      "Failed with Error: Non-Error thrown: undefined",
    ]);
  });

  it("reports any bare value without throwing", () => {
    const cyclic = new Error("loop");
    cyclic.cause = cyclic;
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    expect(explain(cyclic)).to.equal('Error: loop\nCaused by "[Circular]"');
    expect(explain(runInNewContext("new RangeError('far')"))).to.equal("RangeError: far");
    expect([undefined, null, 1n, proxy].map(explain)).to.eql(["undefined", "null", '"1"', '"[Unreadable]"']);
  });

  it("keeps each label and message on one bounded line", async () => {
    const lines = await report(Try.failure(new Error(`a\nb\u001b${"x".repeat(9999)}`)).named("c\r\nd"));
    expect(lines[0]).to.match(/^Failed with Error: a\\nb\\u001bx{400,500}…$/);
    expect(lines.slice(1)).to.eql(['  in "c\\u000d\\nd"']);
  });

  it("says so of a success, and refuses a chain that is not settled", async () => {
    expect(await report(Try.of(() => 1))).to.eql(["Succeeded"]);
    expect(() => explain(Try.of(() => 1))).to.throw(TypeError, "Pass the result of await run()");
  });
});
