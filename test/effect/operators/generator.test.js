import { expect } from "chai";
import sinon from "sinon";
import { left, right, state, Try } from "tryline";
import { flush, rejection } from "../../support/helpers.js";
import { begin, forever, watching } from "../../support/steps.js";

const boom = new Error("boom");

describe("generators", () => {
  it("mix Try, Either and State steps, afresh in each run", async () => {
    const program = Try.gen(function* () {
      const a = yield* Try.of(async () => 1);
      const b = yield* right(2);
      const c = yield* state((s) => [s + a + b, s]);
      return [a, b, c];
    }).withState(10);
    for (let run = 0; run < 2; run++) expect(await program.get()).to.eql({ state: 13, value: [1, 2, 10] });
  });

  it("await a returned promise", async () => {
    const program = Try.gen(function* () {
      return Promise.resolve(1);
    });
    expect(await program.map((n) => n + 1).get()).to.equal(2);
  });

  it("throw a failed step at its yield*", async () => {
    const seen = [];
    const program = Try.gen(function* () {
      try {
        yield* left("no");
        seen.push("unreachable");
      } catch (error) {
        seen.push(error);
      } finally {
        seen.push(yield* Try.of(async () => "finally"));
      }
      return "done";
    });
    expect(await program.get()).to.equal("done");
    expect(seen).to.eql(["no", "finally"]);
  });

  it("pass a declared non-Error on unwrapped, even past other failures", async () => {
    const program = Try.gen(function* () {
      try {
        yield* left("declared");
      } finally {
        try {
          yield* left("other");
        } catch (error) {
          expect(error).to.equal("other");
        }
      }
    });
    expect((await program.run()).error).to.equal("declared");
  });

  it("wrap a non-Error of their own for handlers", async () => {
    const program = Try.gen(function* () {
      throw "own";
    });
    expect((await program.run()).error)
      .to.be.instanceOf(Error)
      .and.include({ cause: "own" });
  });

  it("skip catch and run finally, shielded, when cancelled", async () => {
    const seen = [];
    const signals = [];
    const run = begin(
      Try.gen(function* () {
        try {
          try {
            yield* forever;
          } catch {
            seen.push("catch");
          } finally {
            yield* watching(signals, flush);
            seen.push("inner");
          }
          seen.push("after");
        } finally {
          yield* Try.of(flush);
          seen.push("outer");
        }
      }),
    );
    run.abort(boom);
    expect(await run).to.eql({ ok: false, error: boom, cancelled: true });
    expect([seen, signals[0].aborted]).to.eql([["inner", "outer"], false]);
  });

  it("report a finally that fails after a cancellation", async () => {
    const onSuppressed = sinon.spy();
    const program = Try.gen(function* () {
      try {
        yield* forever;
      } finally {
        yield* Try.failure(boom);
      }
    });
    const run = begin(program, { onSuppressed });
    run.abort();
    expect((await run).cancelled).to.equal(true);
    expect(onSuppressed.args).to.eql([[boom]]);
  });

  it("do not go on after a shielded step when cancelled meanwhile", async () => {
    const later = sinon.spy();
    const run = begin(
      Try.gen(function* () {
        yield* Try.of(flush).uncancellable();
        later();
      }),
    );
    run.abort();
    expect([(await run).cancelled, later.called]).to.eql([true, false]);
  });

  it("fail clearly on a yielded non-step, or a yield without its star", async () => {
    const cleanup = sinon.spy();
    const yielding = (value) =>
      Try.gen(function* () {
        try {
          yield value;
        } finally {
          cleanup();
        }
      }).get();
    expect((await rejection(yielding(Promise.resolve()))).message).to.match(/\[Promise\].*Try\.of/);
    expect((await rejection(yielding(undefined))).message).to.match(/got undefined/);
    expect((await rejection(yielding(right(1)))).message).to.match(/write yield\* instead/);
    expect(cleanup.callCount).to.equal(3);
  });

  it("fail clearly on a body that gives no sync generator", async () => {
    for (const body of [() => 1, () => undefined, () => (async function* () {})()]) {
      expect((await rejection(Try.gen(body).get())).message).to.match(/^Try.gen: body must be a function\*/);
    }
  });

  it("Try.fn passes on its arguments and this, lazily", async () => {
    const calls = [];
    const account = {
      base: 10,
      add: Try.fn(function* (a, b) {
        calls.push(a);
        return this.base + a + (yield* right(b));
      }),
    };
    const sum = account.add(1, 2);
    expect(calls).to.eql([]);
    expect([await sum.get(), await sum.get()]).to.eql([13, 13]);
  });

  it("a cancelled Try.fn helper ends its caller too, though its finally yields", async () => {
    const seen = [];
    const helper = Try.fn(function* helper() {
      try {
        yield* forever;
      } finally {
        seen.push(yield* Try.of(async () => "cleanup"));
      }
    });
    const run = begin(
      Try.gen(function* () {
        yield* helper();
        seen.push("after");
      }),
    );
    run.abort();
    await run;
    expect(seen).to.eql(["cleanup"]);
  });
});
