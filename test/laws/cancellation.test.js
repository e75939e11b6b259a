import { readdirSync } from "node:fs";
import { expect } from "chai";
import fc from "fast-check";
import { bulkhead, cache, circuitBreaker, hedge, rateLimit, stream, Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { SEED } from "../support/helpers.js";

const [CONCURRENCY, RATE, PER] = [2, 2, 7];

/** What a program did, and the rules that it broke. Its run is cancelled at the event `cancelAt`, or at the time `-cancelAt`. */
class World {
  clock = virtualClock({ seed: 1 });
  controller = new AbortController();
  events = 0;
  open = [];
  acquired = 0;
  released = [];
  faults = [];
  inBulkhead = 0;
  rateStarts = [];
  bulkhead = bulkhead({ concurrency: CONCURRENCY, queue: 3 });
  rateLimit = rateLimit({ limit: RATE, per: PER, queue: 4 });
  breaker = circuitBreaker({ failures: 2, cooldown: 4 });

  constructor(cancelAt) {
    this.cancelAt = cancelAt;
  }

  check(holds, fault) {
    if (!holds) this.faults.push(fault);
  }

  event() {
    if (++this.events === this.cancelAt) this.controller.abort();
  }

  /** The beginning of a step that is no cleanup. */
  start(shielded) {
    this.check(shielded || !this.controller.signal.aborted, "a step started after the cancellation");
    this.check(!this.ended, "a step outlived the run");
    this.event();
  }

  acquire(outer) {
    const resource = { id: this.acquired++, outer };
    this.open.push(resource);
    return resource;
  }

  release(resource) {
    this.event();
    this.released.push(resource.id);
    this.open = this.open.filter((each) => each !== resource);
    this.check(!this.open.some(({ outer }) => outer === resource), "released before one that it encloses");
    this.check(!this.ended || resource.isLate, "cleanup outlived the run");
  }
}

// Each form builds a Try from the world, a scope, a small number, and functions that build its parts in a scope.
const step = (w, s, work) => Try.of(() => (w.start(s.shielded), work()));
const LEAVES = {
  sync: (w, s) => step(w, s, () => 1),
  promise: (w, s) => step(w, s, async () => 1),
  fails: (w, s, n) => step(w, s, () => 1).flatMap(() => Try.sleep(n).flatMap(() => Try.failure("failed"))),
  sleeps: (w, s, n) => step(w, s, () => 1).flatMap(() => Try.sleep(n * 3)),
};

const SEQUENTIAL = {
  flatMap: (w, s, n, a, b) => a(s).flatMap(() => (w.start(s.shielded), b(s))),
  recoverWith: (w, s, n, a, b) => a(s).recoverWith(() => (w.start(s.shielded), b(s))),
  timeout: (w, s, n, a) => a(s).timeout(n * 2),
  retry: (w, s, n, a) => a(s).retry({ retries: 1, delay: n }),
  uncancellable: (w, s, n, a) => a({ ...s, shielded: true }).uncancellable(),
  using: (w, s, n, a) =>
    Try.using(
      ({ signal }) => {
        w.start(s.shielded);
        if (n % 2) return w.acquire(s.outer);
        // One that arrives after its cancellation is inside nothing, and may outlive the run.
        const resource = w.acquire(s.outer);
        const late = () => resource.isUsed || Object.assign(resource, { isLate: true, outer: undefined });
        if (signal.aborted) late();
        signal.addEventListener("abort", late);
        return Promise.resolve(resource);
      },
      (resource) => a({ ...s, outer: Object.assign(resource, { isUsed: true }) }),
      (resource) => Try.sleep(n).peek(() => w.release(resource)),
    ),
  andFinally: (w, s, n, a, b) =>
    a(s).andFinally(() => {
      const resource = w.acquire(s.outer);
      return b({ ...s, outer: resource, shielded: true }).andFinally(() => w.release(resource));
    }),
  generator: (w, s, n, a, b) =>
    Try.gen(function* () {
      w.start(s.shielded);
      const resource = w.acquire(s.outer);
      try {
        yield* a({ ...s, outer: resource });
        w.start(s.shielded);
        yield* b({ ...s, outer: resource });
      } finally {
        w.release(resource);
      }
    }),
};

const both = (method) => (w, s, n, a, b) => Try[method]([a(s), b(s), a(s)], { concurrency: n + 1 });
const CONCURRENT = {
  ...Object.fromEntries(["all", "allSettled", "validate", "race", "any"].map((method) => [method, both(method)])),
  forEach: (w, s, n, a, b) =>
    Try.success().flatMap(() => {
      let running = 0;
      const each = (part) => {
        w.start(s.shielded);
        w.check(++running <= 2, "forEach exceeded its concurrency");
        return part(s).andFinally(() => running--);
      };
      const parts = [a, b, a, b];
      const source = n % 2 ? parts : stream(parts, Try.success);
      return Try.forEach(source, each, { concurrency: 2 });
    }),
  hedge: (w, s, n, a) => a(s).pipe(hedge({ after: n, attempts: 3 })),
  breaker: (w, s, n, a) => a(s).pipe(w.breaker),
  cache: (w, s, n, a) => {
    const cached = cache(() => a(s), { ttl: n });
    return Try.all([cached(1).timeout(n).either(), cached(1)]);
  },
  // One bulkhead inside itself can deadlock, as any lock can.
  bulkhead: (w, s, n, a) =>
    s.hasPermit
      ? a(s)
      : Try.using(
          () => w.check(++w.inBulkhead <= CONCURRENCY, "the bulkhead exceeded its concurrency"),
          () => a({ ...s, hasPermit: true }),
          () => w.inBulkhead--,
        ).pipe(w.bulkhead),
  rateLimit: (w, s, n, a) =>
    Try.of(() => {
      w.rateStarts.push(w.clock.now());
      w.check(!(w.clock.now() - w.rateStarts.at(-1 - RATE) < PER), "the rate was exceeded");
    })
      .flatMap(() => a(s))
      .pipe(w.rateLimit),
};

/** Each module in forms/ exports `FORMS`, more forms of the same shape. */
const FAMILIES = await Promise.all(
  readdirSync(new URL("forms", import.meta.url)).map(async (file) => [file, (await import(`./forms/${file}`)).FORMS]),
);
const ALL = Object.assign({}, LEAVES, SEQUENTIAL, CONCURRENT, ...FAMILIES.map(([, forms]) => forms));

function programsOf(forms) {
  const small = fc.nat(3);
  return fc.letrec((tie) => ({
    program: fc.oneof(
      { maxDepth: 4, withCrossShrink: true },
      { weight: 1, arbitrary: fc.tuple(fc.constantFrom(...Object.keys(LEAVES)), small) },
      { weight: 6, arbitrary: fc.tuple(fc.constantFrom(...forms), small, tie("program"), tie("program")) },
    ),
  })).program;
}

const build =
  (w, [name, n, ...parts]) =>
  (scope) =>
    ALL[name](w, scope, n, ...parts.map((part) => build(w, part)));

async function keepsTheRules(tree, cancelAt) {
  const w = new World(cancelAt);
  const { clock, controller } = w;
  const abortLater = Try.sleep(cancelAt < 0 ? -cancelAt : 1e6).peek(() => controller.abort());
  const ending = new AbortController();
  const canceller = abortLater.run({ clock, signal: ending.signal });
  const settled = await build(w, tree)({}).run({ clock, signal: controller.signal, onSuppressed() {} });
  w.ended = true;
  ending.abort();
  await canceller;
  expect(clock.now(), "a waiter was forgotten").to.be.below(1e6);

  // Late resources are released within 3 ms. By then no timer may be left, and every permit must be back.
  await Try.sleep(4).get({ clock });
  expect(w.faults).to.eql([]);
  expect(clock.pending, "timers left").to.equal(0);
  expect(w.released.sort((x, y) => x - y)).to.eql(Array.from({ length: w.acquired }, (_, id) => id));
  expect(Try.success("free").pipe(w.bulkhead, w.bulkhead).getSync()).to.equal("free");
  expect(await Try.success("free").pipe(w.rateLimit).timeout(PER).get({ clock })).to.equal("free");
  return settled.cancelled === true;
}

describe("random programs, cancelled at a random point,", () => {
  const point = fc.integer({ min: -12, max: 12 });
  const families = {
    "release each resource once, innermost first, and start no step after it": Object.keys(SEQUENTIAL),
    "also keep every limit, return every permit, and leave no waiter or timer": [
      ...Object.keys(SEQUENTIAL),
      ...Object.keys(CONCURRENT),
      ...["bulkhead", "rateLimit", "bulkhead", "all"],
    ],
  };
  for (const [file, forms] of FAMILIES) {
    const own = Object.keys(forms);
    families[`keep the same rules with forms/${file}`] = [...Object.keys(SEQUENTIAL), "all", "race", ...own, ...own];
  }
  if (FAMILIES.length > 0) {
    families["keep them with every form together"] = Object.keys(ALL).filter((name) => !(name in LEAVES));
  }
  for (const [title, forms] of Object.entries(families)) {
    it(title, async () => {
      const numRuns = Number(process.env.PROPERTY_RUNS ?? 600);
      let cancelled = 0;
      const property = async (tree, cancelAt) => void (cancelled += await keepsTheRules(tree, cancelAt).then(Number));
      await fc.assert(fc.asyncProperty(programsOf(forms), point, property), { seed: SEED, numRuns });
      expect(cancelled / numRuns, "the share that was cancelled").to.be.within(0.2, 0.9);
    });
  }
});
