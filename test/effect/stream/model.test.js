import { expect } from "chai";
import fc from "fast-check";
import { Stream, Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { SEED } from "../../support/helpers.js";

// A pipeline is built twice: as a Stream, and as a model, which is `{ items, error }` worked out with arrays.

/** What a run did. It is cancelled at the event `cancelAt`, or at the time `-cancelAt`. */
class World {
  clock = virtualClock({ seed: 1 });
  controller = new AbortController();
  events = 0;
  /** For each source that was opened, how often it ended or was closed. */
  sources = [];
  faults = [];

  constructor(cancelAt) {
    this.cancelAt = cancelAt;
  }

  event() {
    if (this.controller.signal.aborted) this.faults.push("a callback ran after the cancellation");
    if (this.ended) this.faults.push("a callback outlived the run");
    if (++this.events === this.cancelAt) this.controller.abort("cancelled");
  }

  /** A callback that is an event, and is async if `n` is odd. */
  callback(n, f) {
    return (...args) => (this.event(), n % 2 ? Promise.resolve().then(() => f(...args)) : f(...args));
  }

  open() {
    const source = { ends: 0 };
    this.sources.push(source);
    return () => void source.ends++;
  }

  iterator(items, error, wrap) {
    const end = this.open();
    const rest = [...items];
    let isReturned = false;
    const next = () => {
      // A `return` may come while a `next` is pending, and is then the one end.
      if (isReturned) return { done: true };
      if (rest.length > 0) return { done: false, value: rest.shift() };
      end();
      if (error) throw error;
      return { done: true };
    };
    const close = () => ((isReturned = true), wrap(() => (end(), { done: true })));
    return { next: () => (this.event(), wrap(next)), return: close };
  }
}

const FAILURE = new Error("failed");
const range = (n) => Array.from({ length: n + 2 }, (_, index) => index * 3 + n);
const whole = (items) => ({ items, error: undefined });
const sum = (items) => items.reduce((total, item) => total * 2 + item, 0);
const after = (ms, value) => Try.sleep(ms).map(() => value);
const sync = (w, items, error) => Stream.from({ [Symbol.iterator]: () => w.iterator(items, error, (f) => f()) });
const async = (w, items, error) =>
  Stream.from({ [Symbol.asyncIterator]: () => w.iterator(items, error, (f) => Promise.resolve().then(f)) });

/** Each is `[stream(w, n), model(n)]`. */
const SOURCES = {
  array: [(w, n) => Stream.from(range(n)), (n) => whole(range(n))],
  empty: [(w) => sync(w, []), () => whole([])],
  sync: [(w, n) => sync(w, range(n)), (n) => whole(range(n))],
  async: [(w, n) => async(w, range(n)), (n) => whole(range(n))],
  failing: [(w, n) => (n % 2 ? sync : async)(w, range(n), FAILURE), (n) => ({ items: range(n), error: FAILURE })],
  web: [
    (w, n) =>
      Stream.from(() => {
        const [end, rest] = [w.open(), range(n)];
        const pull = (controller) => (rest.length > 0 ? controller.enqueue(rest.shift()) : (end(), controller.close()));
        return new ReadableStream({ pull, cancel: end }, { highWaterMark: 0 });
      }),
    (n) => whole(range(n)),
  ],
  pages: [
    (w, n) =>
      Stream.paginate(0, (page) => (w.event(), after(n, { items: range(page), next: page < n ? page + 1 : null }))),
    (n) => whole(Array.from({ length: n + 1 }, (_, page) => range(page)).flat()),
  ],
};

function concatenated(parts, error) {
  const items = [];
  for (const part of parts) {
    items.push(...part.items);
    if (part.error) return { items, error: part.error };
  }
  return { items, error };
}

const cutAt = (model, index) => (index < 0 ? model : whole(model.items.slice(0, index)));
const chunks = (items, size) =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, index) => items.slice(index * size, (index + 1) * size));
const onItems = (f) => (n, a) => ({ ...a, items: f(a.items, n) });
const sorted = (stream) =>
  Stream.from(() => stream)
    .batch({ size: Infinity })
    .flatMap((all) => Stream.from(all.sort()));
const safe = (stream) => stream.recoverWith(() => Stream.from([]));
const failIf = (holds, value) => {
  if (holds) throw FAILURE;
  return value;
};

/** Each is `[stream(w, n, a, b), model(n, a, b)]`, where `a` and `b` are pipelines. */
const STAGES = {
  map: [
    (w, n, a) => a.map(w.callback(n, (x, index) => x + index)),
    onItems((items) => items.map((x, index) => x + index)),
  ],
  mapMany: [
    (w, n, a) =>
      a.map(
        w.callback(n, (x, index) => x + index),
        { concurrency: n + 2 },
      ),
    onItems((items) => items.map((x, index) => x + index)),
  ],
  throwing: [
    (w, n, a) => a.map(w.callback(n, (x, index) => failIf(index === n, x))),
    (n, a) => (a.items.length > n ? { items: a.items.slice(0, n), error: FAILURE } : a),
  ],
  filter: [
    (w, n, a) => a.filter(w.callback(n, (x) => x % 2 === 0)),
    onItems((items) => items.filter((x) => x % 2 === 0)),
  ],
  peek: [(w, n, a) => a.peek(w.callback(n, () => Try.sleep(n))), (n, a) => a],
  take: [(w, n, a) => a.take(n), (n, a) => cutAt(a, a.items.length >= n ? n : -1)],
  takeWhile: [
    (w, n, a) => a.takeWhile(w.callback(n, (x) => x % 5 !== n)),
    (n, a) =>
      cutAt(
        a,
        a.items.findIndex((x) => x % 5 === n),
      ),
  ],
  scan: [
    (w, n, a) =>
      a.scan(
        w.callback(n, (total, x) => total + x),
        n,
      ),
    onItems((items, total) => items.map((x) => (total += x))),
  ],
  batch: [(w, n, a) => a.batch({ size: n + 1 }).map(sum), onItems((items, n) => chunks(items, n + 1).map(sum))],
  batchWithin: [(w, n, a) => a.batch({ size: 3, within: n }).flatMap(Stream.from), (n, a) => a],
  steps: [
    (w, n, a) =>
      a.flatMap(
        w.callback(n, (x) => after(x % 3, x + 1)),
        { concurrency: n + 1 },
      ),
    onItems((items) => items.map((x) => x + 1)),
  ],
  unordered: [
    (w, n, a) =>
      sorted(
        a.flatMap(
          w.callback(n, (x) => after(x % 4, x)),
          { concurrency: n + 1, ordered: false },
        ),
      ),
    onItems((items) => [...items].sort()),
  ],
  streams: [
    (w, n, a, b) => a.take(3).flatMap(w.callback(n, () => b)),
    (n, a, b) =>
      concatenated(
        a.items.slice(0, 3).map(() => b),
        a.items.length < 3 ? a.error : undefined,
      ),
  ],
  streamsMany: [
    (w, n, a, b) =>
      a.take(3).flatMap(
        w.callback(n, () => safe(b)),
        { concurrency: n + 2 },
      ),
    (n, a, b) =>
      concatenated(
        a.items.slice(0, 3).map(() => whole(b.items)),
        a.items.length < 3 ? a.error : undefined,
      ),
  ],
  merge: [
    (w, n, a, b) => sorted(Stream.merge([safe(a), safe(b)])),
    (n, a, b) => whole([...a.items, ...b.items].sort()),
  ],
  // Which items come first is a matter of timing, but not how many.
  mergeSome: [
    (w, n, a, b) =>
      Stream.merge([safe(a), safe(b)])
        .take(n + 1)
        .map(() => 1),
    (n, a, b) => whole([...a.items, ...b.items].slice(0, n + 1).map(() => 1)),
  ],
  mergeFailing: [
    (w, n, a) =>
      Stream.merge([a, Stream.from([n]).flatMap((ms) => after(ms).map(() => failIf(true)))]).filter(() => false),
    () => ({ items: [], error: FAILURE }),
  ],
  recover: [
    (w, n, a, b) => a.recoverWith(w.callback(n, (error, delivered) => (n < 2 ? b : after(1, delivered)))),
    (n, a, b) => (a.error ? concatenated([whole(a.items), n < 2 ? b : whole([a.items.length])]) : a),
  ],
  using: [
    (w, n, a) =>
      Stream.using(
        () => (w.event(), w.open()),
        () => a,
        (end) => Try.sleep(n).peek(end),
      ),
    (n, a) => a,
  ],
  idleTimeout: [(w, n, a) => a.idleTimeout(1e5), (n, a) => a],
  named: [(w, n, a) => a.named("part"), (n, a) => a],
};

const ENDINGS = {
  forEach: (stream, keep, options) => stream.forEach(keep).get(options),
  slowly: (stream, keep, options) => stream.forEach((item) => (keep(item), Try.sleep(2))).get(options),
  reduce: (stream, keep, options) => stream.reduce((_, item) => keep(item), 0).get(options),
  async web(stream, keep, options) {
    for await (const item of await stream.toReadableStream(options)) keep(item);
  },
};

const small = fc.nat(3);
const { pipeline: pipelines } = fc.letrec((tie) => ({
  pipeline: fc.oneof(
    { maxDepth: 4, withCrossShrink: true },
    { weight: 1, arbitrary: fc.tuple(fc.constantFrom(...Object.keys(SOURCES)), small) },
    {
      weight: 5,
      arbitrary: fc.tuple(fc.constantFrom(...Object.keys(STAGES)), small, tie("pipeline"), tie("pipeline")),
    },
  ),
}));
const endings = fc.constantFrom(...Object.keys(ENDINGS));

const ALL = { ...SOURCES, ...STAGES };
const streamOf = (w, [name, n, ...parts]) => ALL[name][0](w, n, ...parts.map((part) => streamOf(w, part)));
const modelOf = ([name, n, ...parts]) => ALL[name][1](n, ...parts.map(modelOf));

async function run(tree, ending, cancelAt) {
  const w = new World(cancelAt);
  const { clock, controller } = w;
  const over = new AbortController();
  const timer = Try.sleep(cancelAt < 0 ? -cancelAt : 1e6).peek(() => controller.abort("cancelled"));
  const canceller = timer.run({ clock, signal: over.signal });
  const items = [];
  const options = { clock, signal: controller.signal, onSuppressed() {} };
  const error = await ENDINGS[ending](streamOf(w, tree), (item) => void items.push(item), options).then(
    () => undefined,
    (thrown) => thrown,
  );
  w.ended = true;
  expect(
    w.sources.map(({ ends }) => ends),
    "how often each source ended",
  ).to.eql(w.sources.map(() => 1));
  over.abort();
  await canceller;
  expect([w.faults, clock.pending, clock.now() < 1e5]).to.eql([[], 0, true]);
  return { items, error, events: w.events, time: clock.now() };
}

describe("random pipelines", () => {
  const numRuns = Number(process.env.PROPERTY_RUNS ?? 600);

  it("give the items and the failure that arrays do, and close each source once", async () => {
    const property = async (tree, ending) => {
      const { items, error } = await run(tree, ending);
      expect({ items, error }).to.eql(modelOf(tree));
    };
    await fc.assert(fc.asyncProperty(pipelines, endings, property), { seed: SEED, numRuns });
  });

  it("cancelled at every point give a beginning of those items, and close each source once", async () => {
    let cancelled = 0;
    const property = async (tree, ending) => {
      const model = modelOf(tree);
      const { events, time } = await run(tree, ending);
      fc.pre(events + time < 80);
      for (let point = -time; point <= events; point++) {
        const { items, error } = await run(tree, ending, point);
        if (error === "cancelled") cancelled++;
        else if (!error) expect({ items, error }).to.eql(model);
        else expect(error).to.equal(FAILURE);
        expect(items).to.eql(model.items.slice(0, items.length));
      }
    };
    await fc.assert(fc.asyncProperty(pipelines, endings, property), { seed: SEED, numRuns: numRuns / 4 });
    expect(cancelled).to.be.above(numRuns);
  });
});
