import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { expect } from "chai";
import sinon from "sinon";
import { Try } from "tryline";
import { runMain } from "tryline/node";
import { fakeTime, flush, ROOT } from "../../support/helpers.js";

const PRELUDE = `
  import { Try } from "tryline";
  import { runMain } from "tryline/node";
  const say = (text) => Try.of(() => console.log(text));
  const forever = say("up").flatMap(() => Try.sleep(Infinity));
  const stuck = forever.andFinally(() => say("cleaning").flatMap(() => Try.sleep(Infinity)));
`;

/** Runs a program in a process of its own. `signals` names the signal to send when it prints each word. */
async function program(source, signals = {}) {
  const args = ["--import=tsx", "--input-type=module", "-e", PRELUDE + source];
  // A child compiles the source in another way, so its coverage would garble that of this process.
  const env = { ...process.env, NODE_V8_COVERAGE: "" };
  const child = spawn(process.execPath, args, { cwd: ROOT, env, timeout: 30_000, killSignal: "SIGKILL" });
  let stdout = "";
  child.stdout.on("data", (chunk) => {
    stdout += chunk;
    for (const [word, signal] of Object.entries(signals)) if (chunk.includes(word)) child.kill(signal);
  });
  const [stderr, [code, signal]] = await Promise.all([text(child.stderr), once(child, "close")]);
  return { code: code ?? signal, stdout, stderr };
}

describe("runMain", () => {
  it("keeps the process alive for a run that nothing else holds up, and ends with 0", async () => {
    const result = await program(`
      runMain(Try.of(() => new Promise((resolve) => setTimeout(resolve, 200).unref())).andThen(() => say("done")));
    `);
    expect(result).to.deep.equal({ code: 0, stdout: "done\n", stderr: "" });
  });

  it("leaves the process to itself after a success, with its exit code and no signal listener", async () => {
    const result = await program(`
      runMain(Try.of(() => (process.exitCode = 3)));
      setTimeout(() => console.log(process.listenerCount("SIGINT"), process.listenerCount("SIGTERM")), 20);
    `);
    expect(result).to.deep.equal({ code: 3, stdout: "0 0\n", stderr: "" });
  });

  it("explains a failure after the cleanup, and exits with 1 though a timer is left", async () => {
    const { code, stdout, stderr } = await program(`
      setInterval(() => {}, 1_000);
      runMain(Try.failure(new RangeError("no port")).named("listen").andFinally(() => say("cleaned")));
    `);
    expect([code, stdout]).to.deep.equal([1, "cleaned\n"]);
    expect(stderr).to.match(/^Failed with RangeError: no port\n.*listen/s);
  });

  it("prints the stack of a bug", async () => {
    const { code, stderr } = await program(`
      const readCity = (user) => user.address.city;
      runMain(Try.of(async () => ({})).map(readCity));
    `);
    expect(code).to.equal(1);
    expect(stderr).to.match(/^Failed with TypeError: .*\nStack:\n +at readCity \(file:.*:\d+:\d+\)/s);
  });

  it("takes a repeat for the same request though cleanup kept it from being read for long", async () => {
    const source = `
      const block = Try.of(() => {
        process.kill(process.pid, "SIGINT");
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600);
      });
      runMain(forever.andFinally(() => block.andThen(() => Try.sleep(50)).andThen(() => say("cleaned"))));
    `;
    expect(await program(source, { up: "SIGINT" })).to.deep.equal({ code: 130, stdout: "up\ncleaned\n", stderr: "" });
  });

  it("loses no output when it exits", async () => {
    const { code, stdout } = await program(`runMain(say("x".repeat(3_000_000)).flatMap(() => Try.failure("no")));`);
    expect([code, stdout.length]).to.deep.equal([1, 3_000_001]);
  });

  for (const [signal, code] of Object.entries({ SIGINT: 130, SIGTERM: 143 })) {
    it(`cancels the run on ${signal}, waits for its cleanup, and exits with ${code}`, async () => {
      const source = `
        const watch = Try.of(({ signal }) => signal.addEventListener("abort", () => console.log(signal.reason.message)));
        runMain(watch.flatMap(() => forever).andFinally(() => Try.sleep(50).andThen(() => say("cleaned"))));
      `;
      const stdout = `up\nReceived ${signal}\ncleaned\n`;
      expect(await program(source, { up: signal })).to.deep.equal({ code, stdout, stderr: "" });
    });
  }

  it("takes another signal for SIGTERM when a listener passes it on, as the manual shows", async () => {
    const source = `
      process.on("SIGHUP", () => process.kill(process.pid, "SIGTERM"));
      runMain(forever.andFinally(() => say("cleaned")));
    `;
    expect(await program(source, { up: "SIGHUP" })).to.deep.equal({ code: 143, stdout: "up\ncleaned\n", stderr: "" });
  });

  it("stops a run that never waits, and prints the error of a cleanup that fails", async () => {
    const source = `
      const spin = () => Try.success().flatMap(spin);
      runMain(say("up").flatMap(spin).andFinally(() => Try.failure(new Error("could not close"))));
    `;
    const { code, stderr } = await program(source, { up: "SIGTERM" });
    expect(code).to.equal(143);
    expect(stderr).to.include("Error: could not close");
  });

  it("exits at once on a second signal", async () => {
    const result = await program(`runMain(stuck, { grace: Infinity });`, { up: "SIGTERM", cleaning: "SIGINT" });
    const stderr = "Exiting before cleanup has finished: received a second signal, SIGINT\n";
    expect(result).to.deep.equal({ code: 130, stdout: "up\ncleaning\n", stderr });
  });

  it("exits at the end of the grace period", async () => {
    const result = await program(`runMain(stuck, { grace: 50 });`, { up: "SIGTERM" });
    const stderr = "Exiting before cleanup has finished: the grace period of 50 ms is over\n";
    expect(result).to.deep.equal({ code: 143, stdout: "up\ncleaning\n", stderr });
  });

  describe("in virtual time", () => {
    let clock, listeners, exit, printed;
    beforeEach(() => {
      clock = fakeTime();
      listeners = new Map();
      sinon.stub(process, "on").callsFake((name, listener) => listeners.set(name, listener));
      sinon.stub(process, "off").callsFake((name) => listeners.delete(name));
      exit = sinon.stub(process, "exit");
      printed = sinon.stub(console, "error");
    });

    it("gives cleanup ten seconds by default", async () => {
      runMain(Try.sleep(Infinity).andFinally(() => Try.sleep(Infinity)));
      listeners.get("SIGTERM")();
      await clock.tickAsync(9_999);
      expect(exit.args).to.deep.equal([]);
      await clock.tickAsync(1);
      expect(exit.args).to.deep.equal([[143]]);
    });

    for (const [first, repeat, code] of [
      ["SIGINT", "SIGINT", 130],
      ["SIGINT", "SIGTERM", 130],
      ["SIGTERM", "SIGTERM", 143],
    ]) {
      it(`takes a ${repeat} that follows a ${first} at once for the same request`, async () => {
        runMain(Try.sleep(Infinity).andFinally(() => Try.sleep(1_000)));
        listeners.get(first)();
        listeners.get(repeat)();
        await clock.tickAsync(499);
        listeners.get(repeat)();
        expect(exit.args).to.deep.equal([]);
        await clock.tickAsync(501);
        expect([exit.args, printed.args]).to.deep.equal([[[code]], []]);
      });
    }

    it("exits at once on a repeat after half a second", async () => {
      runMain(Try.sleep(Infinity).andFinally(() => Try.sleep(Infinity)));
      listeners.get("SIGINT")();
      await clock.tickAsync(500);
      await flush();
      listeners.get("SIGINT")();
      expect(exit.args).to.deep.equal([[130]]);
      expect(printed.args.join()).to.include("received a second signal, SIGINT");
    });

    it("leaves no timer and no listener after a success", async () => {
      runMain(Try.sleep(5));
      expect([...listeners.keys()]).to.deep.equal(["SIGINT", "SIGTERM"]);
      await clock.tickAsync(5);
      expect([clock.countTimers(), listeners.size, exit.callCount]).to.deep.equal([0, 0, 0]);
    });

    it("reports a declared failure that is no Error", async () => {
      runMain(Try.failure("no port"));
      await clock.tickAsync(0);
      expect(printed.args.join()).to.match(/^Failed with .*no port/);
      expect(exit.args).to.deep.equal([[1]]);
    });
  });

  it("refuses bad arguments before it touches the process", () => {
    const listeners = process.listenerCount("SIGTERM");
    expect(() => runMain(Promise.resolve())).to.throw(TypeError, "runMain: main must be a step such as a Try");
    expect(() => runMain(Try.success(), 5)).to.throw(TypeError, "runMain: options must be an object");
    expect(() => runMain(Try.success(), { grace: NaN })).to.throw(RangeError, "runMain: grace must be a number");
    expect(process.listenerCount("SIGTERM")).to.equal(listeners);
  });
});
