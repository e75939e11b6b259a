import { expect } from "chai";
import { bulkhead, Try } from "tryline";
import { http } from "tryline/http";
import { explore } from "tryline/testing";

/** Three branches with promises, a resource, timers, jitter, a limiter and a request. */
const scenario = (told) => (clock) => {
  const log = [];
  const io = (name) => Try.of(async () => void log.push(name));
  const fetch = async () => (log.push("fetch"), new Response("ok"));
  const limit = bulkhead({ concurrency: 1 });
  const program = Try.all([
    io("a1")
      .flatMap(() => io("a2").pipe(limit))
      .retry(2),
    Try.using(
      async () => log.push("open"),
      () => io("b").pipe(limit).timeout(50),
      async () => log.push("close"),
    ),
    Try.sleep(0)
      .flatMap(() => http.get("http://127.0.0.1/", { fetch }).text())
      .flatMap(() => io("c")),
  ]);
  const check = ({ ok, cancelled }) =>
    void told.push(`${log.join(" ")}: ${ok ? "ok" : cancelled ? "cancelled" : "failed"} at ${clock.now()} ms`);
  return { program, check };
};

// Each is what the first release does.
const RUNS = {
  seed0: "a1 open a2 b close fetch c: ok at 0 ms",
  "seed0-cancel2": "a1 open close: cancelled at 0 ms",
  "seed0-cancel9": "a1 open a2 b close: cancelled at 0 ms",
  "seed0-fail1": "open b close fetch c a1 a2: ok at 72 ms",
  "seed0-fail3": "a1 open a2 close: failed at 0 ms",
  seed1: "a1 open a2 fetch b close c: ok at 0 ms",
  "seed4-fail2": "a1 open close a2 fetch c: failed at 0 ms",
  "seed7-cancel8": "a1 open fetch a2 close: cancelled at 0 ms",
  seed13: "a1 open b close a2 fetch c: ok at 0 ms",
  "seed20-fail1": "open b fetch c close a1 a2: ok at 82 ms",
};

describe("explore, called as in the first release", () => {
  for (const [replay, expected] of Object.entries(RUNS)) {
    it(`makes the same run for ${replay}`, async () => {
      const told = [];
      expect(await explore(scenario(told), { replay })).to.eql({ runs: 1 });
      expect(told).to.eql([expected]);
    });
  }

  it("makes as many runs", async () => {
    expect(await explore(scenario([]))).to.eql({ runs: 441 });
  });
});
