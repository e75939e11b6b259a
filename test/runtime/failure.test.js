import vm from "node:vm";
import { expect } from "chai";
import sinon from "sinon";
import { Try } from "tryline";
import { flush, rejection, script } from "../support/helpers.js";

const [one, failed] = [Try.success(1), Try.failure(new Error("first"))];
const yes = () => true;

const SLOTS = {
  of: (f) => Try.of(f),
  combine: (f) => Try.combine(one, f),
  acquire: (f) => Try.using(f, () => one, yes),
  use: (f) => Try.using(yes, f, yes),
  release: (f) => Try.using(yes, () => one, f),
  forEach: (f) => Try.forEach([1], f),
  gen: (f) =>
    Try.gen(function* () {
      return f();
    }),
  "through gen": (f) =>
    Try.gen(function* () {
      yield* Try.of(f);
    }),
  "mapIf's predicate": (f) => one.mapIf(f, yes),
  mapIf: (f) => one.mapIf(yes, f),
  flatMapIf: (f) => one.flatMapIf(yes, f),
  errorProvider: (f) => one.filterNot(yes, f),
  mapFailureWith: (f) => failed.mapFailureWith(Error, f),
  when: (f) => failed.retry({ when: f }),
  onRetry: (f) => failed.retry({ onRetry: f }),
};
for (const name of ["map", "flatMap", "filter", "filterNot", "andThen", "peek", "onSuccess", "andFinally"]) {
  SLOTS[name] = (f) => one[name](f);
}
for (const name of ["recover", "recoverWith", "mapFailure", "onFailure"]) SLOTS[name] = (f) => failed[name](f);

describe("odd throws", () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const errors = [Object.freeze(new Error("frozen")), vm.runInNewContext("new Error('foreign')"), new DOMException()];
  const others = [undefined, null, 0, Symbol("odd"), Object.create(null), proxy];

  for (const [slot, chainWith] of Object.entries(SLOTS)) {
    it(`in ${slot} are failures, and get() rejects with the original`, async () => {
      for (const odd of [...errors, ...others]) {
        const thrower = () => {
          throw odd;
        };
        for (const chain of [chainWith(thrower), chainWith(async () => thrower())]) {
          const [raw] = await chain.get().then(expect.fail, (error) => [error]);
          const { error } = await chain.run();
          expect(raw === odd).to.equal(true);
          expect(errors.includes(odd) ? error === odd : error instanceof Error && error.cause === odd).to.equal(true);
        }
      }
    });
  }

  it("are wrapped when their tag only resembles that of an error", async () => {
    for (const tag of ["ErrorEvent", "MediaError"]) {
      const { error } = await Try.of(() => Promise.reject({ [Symbol.toStringTag]: tag })).run();
      expect(error).to.be.instanceOf(Error).with.property("message", `Non-Error thrown: [${tag}]`);
    }
  });

  it("are quoted up to 80 characters when they are strings", async () => {
    const text = "x".repeat(80);
    const messageOf = async (odd) => (await Try.of(() => Promise.reject(odd)).run()).error.message;
    expect(await messageOf(text)).to.equal(`Non-Error thrown: "${text}"`);
    expect(await messageOf(`${text}y`)).to.equal(`Non-Error thrown: "${text}…"`);
  });

  it("stay the original past an observer, a handler that does not match and a settled Try", async () => {
    const observer = sinon.spy();
    const chain = Try.of(() => Promise.reject(0))
      .onFailure(observer)
      .recover(RangeError, yes);
    expect(await rejection((await chain.run()).get())).to.equal(0);
    expect(observer.args[0][0]).to.include({ message: "Non-Error thrown: 0", cause: 0 });
  });
});

describe("odd thenables", () => {
  const boom = new Error("boom");

  it("resume once when they call back twice, at once or later", async () => {
    const twice = (resolve, reject) => [resolve(1), resolve(2), reject(boom)];
    const patched = Object.assign(Promise.resolve(1), { then: twice });
    for (const thenable of [{ then: twice }, { then: (...args) => flush().then(() => twice(...args)) }, patched]) {
      const next = sinon.spy(() => flush().then(() => "next"));
      const chain = Try.of(() => thenable).map(next);
      expect([await chain.get(), next.args]).to.eql(["next", [[1]]]);
    }
  });

  it("fail when then, or its getter, throws", async () => {
    const then = sinon.stub().throws(boom);
    for (const thenable of [{ then }, Object.defineProperty({}, "then", { get: then })]) {
      for (const slot of ["of", "flatMap", "peek", "acquire", "gen"]) {
        expect(await rejection(SLOTS[slot](() => thenable).get())).to.equal(boom);
      }
    }
  });

  it("are awaited when they are functions, or promises of another realm", async () => {
    const callable = Object.assign(() => {}, { then: (resolve) => resolve(5) });
    for (const thenable of [callable, vm.runInNewContext("Promise.resolve(5)")]) {
      const chain = Try.of(() => thenable).map((n) => n + 1);
      expect(await chain.get()).to.equal(6);
    }
  });
});

describe("a get() that fails", () => {
  it("is one unhandled rejection if nobody handles it, and otherwise none", async () => {
    const printed = await script(`
      import { Try } from "tryline";
      const unhandled = [];
      process.on("unhandledRejection", (reason) => unhandled.push(String(reason)));
      process.on("exit", () => console.log(unhandled.sort().join()));
      const later = (error) => Try.sleep(1).flatMap(() => Try.failure(error));
      for (const chain of [Try.failure("a"), Try.failure(new Error("b")), later("c"), later(new Error("d"))]) {
        chain.get();
        chain.get().catch(() => {});
      }`);
    expect(printed).to.equal("Error: b,Error: d,a,c");
  });
});
