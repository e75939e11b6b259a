import { expect } from "chai";
import { fromCallback, transaction, Try } from "tryline";
import { explore } from "tryline/testing";
import { endings, uncancelled } from "./endings.js";

describe("the faults of explore", () => {
  const calls = {
    "an async Try.of": ({ noteAsync }) => Try.of(noteAsync("work")),
    "a Try.of that is not async": ({ note }) => Try.of(note("work")),
    "a Try.awaited": ({ noteAsync }) => Try.awaited(noteAsync("work")),
    "a fromCallback": ({ note }) => fromCallback((resolve) => resolve(note("work")())),
  };
  for (const [name, make] of Object.entries(calls)) {
    it(`fail ${name} before and after its work`, async () => {
      expect(uncancelled(await endings(make))).to.have.members(["work, ok", "Error", "work, Error"]);
    });
  }

  it("leave a call's own failure as it is", async () => {
    const seen = await endings(({ note }) => Try.of(async () => (note("work")(), Promise.reject(new RangeError()))));
    expect(uncancelled(seen)).to.have.members(["work, RangeError", "Error"]);
  });

  for (const kind of ["note", "noteAsync"]) {
    it(`fail an acquire before and after its work, and drop no resource (${kind})`, async () => {
      const seen = await endings((kit) =>
        Try.using(kit[kind]("open"), () => Try.success().map(kit.note("use")), kit.noteAsync("close")),
      );
      expect(uncancelled(seen)).to.have.members(["open, use, close, ok", "Error", "open, close, Error"]);
      for (const ending of seen) expect(ending.includes("open")).to.equal(ending.includes("close"));
    });
  }

  const commits = { "a promise": (work) => work, "a step": (work) => () => Try.success().map(work) };
  for (const [name, commitOf] of Object.entries(commits)) {
    it(`fail a transaction's begin, and a commit that gives ${name}`, async () => {
      const seen = await endings(({ noteAsync }) =>
        transaction(noteAsync("begin"), Try.success, {
          commit: commitOf(noteAsync("commit")),
          rollback: noteAsync("rollback"),
        }),
      );
      expect(uncancelled(seen)).to.have.members([
        "begin, commit, ok",
        "Error",
        "begin, rollback, Error",
        "begin, Error",
        "begin, commit, Error",
      ]);
    });
  }

  it("let a timer beat any promise, but not without a fault", async () => {
    const make = ({ noteAsync }) => Try.success().map(noteAsync("work")).timeout(100);
    expect(await endings(make, 0)).to.eql(["work, ok"]);
    expect(await endings(make)).to.include("work, TimeoutError");
  });

  it("let a deadline beat a promise in one fault, past a timer that ticks", async () => {
    const tick = Try.forEach([1, 2, 3], () => Try.sleep(10), { concurrency: 1 });
    const seen = await endings(() => Try.all([Try.of(async () => {}).timeout(100), tick]));
    expect(seen).to.include("TimeoutError");
  });

  it("let a resource arrive after its deadline", async () => {
    const seen = await endings(({ note, noteAsync }) =>
      Try.using(noteAsync("open"), Try.success, note("close")).timeout(5).onFailure(note("gave up")),
    );
    expect(seen).to.include("open, gave up, close, TimeoutError");
  });

  it("count a cancellation as one, and go on in the cleanup after it", async () => {
    const make = ({ noteAsync }) => Try.sleep(5).andFinally(() => Try.of(noteAsync("cleanup")));
    expect(await endings(make, 0)).to.eql(["cleanup, ok"]);
    expect(await endings(make, 1))
      .to.include("cleanup, cancelled")
      .and.not.include("cancelled");
    expect(await endings(make, 2)).to.include("cancelled");
  });

  it("draw both ends of a jitter", async () => {
    const seen = await endings(
      ({ note, clock }) =>
        Try.failure(new Error())
          .retry({ retries: 1, delay: 100 })
          .onFailure(() => note(clock.now())()),
      0,
    );
    expect(seen).to.eql(["100, Error", "51, Error"]);
  });

  it("spare the setup and the check, which have the clock", async () => {
    const seen = new Set();
    const io = Try.of(async () => {}).timeout(5);
    await explore(
      async (clock) => {
        await Promise.all([clock.advance(10), io.get({ clock })]);
        const check = () => Try.all([io, io, Try.sleep(100)]).map(() => seen.add(`${clock.now()} ${clock.pending}`));
        return { program: Try.of(() => {}), check };
      },
      { faults: 2 },
    );
    expect([...seen]).to.eql(["110 0"]);
  });
});
