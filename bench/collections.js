// Shows that the data types are linear: each row is the CPU time for 1,000,000 items over the time for 100,000.
// Linear work gives about 10, and quadratic work about 100. Run `npm run build` first.
import { execFileSync } from "node:child_process";
import { accumulate, left, List, logger, reader, right, separateEithers, state } from "tryline";
import { apply, co_unit, fun, st_unit, suspend } from "tryline/bccc";
import { tryMap } from "tryline/tuple";

const SMALL = Number(process.argv[2] ?? 100_000);
/** The case that this process is to time, if it is a child. */
const CASE = process.argv[3];
const ROUNDS = 3;
/** Halfway from linear to quadratic, on a log scale. Caches and the collector push linear work above 10. */
const LIMIT = 32;

/**
 * By default a small run fits in V8's young generation and is freed for nothing, while a large one is copied out of it,
 * which can triple the ratio of linear work. With a young generation of 1 MB both pay for the copying. On one thread,
 * the collector's CPU time does not depend on how many cores are free.
 */
const FLAGS = ["--expose-gc", "--max-semi-space-size=1", "--single-threaded-gc"];

const numbers = (length) => Array.from({ length }, (_, index) => index);
const eithers = (length) => numbers(length).map((n) => (n % 2 ? left(n) : right(n)));
const records = (length) => numbers(length).map((id) => ({ id }));

function grow(size, chain, step) {
  for (let index = 0; index < size; index++) chain = step(chain);
  return chain;
}

const flatMaps = (size, unit) => grow(size, unit(0), (chain) => chain.flatMap(unit));
const inc = fun((n) => n + 1);

function resumeAll(size) {
  let outcome = apply(grow(size, co_unit(0), (routine) => routine.then(suspend)).run, 0).value;
  while (outcome.kind === "left") outcome = apply(outcome.value.fst.run, 0).value;
}

// Each case is a name, the work to time, and what makes its input from a size.
const cases = [
  ["accumulate", accumulate, eithers],
  ["separateEithers", separateEithers, eithers],
  ["tryMap", (items) => tryMap(items, (n) => n + 1), numbers],
  [
    "List map, filter, sum",
    (size) =>
      List.integers()
        .map((n) => n * 3)
        .filter((n) => n % 2)
        .take(size)
        .sum(),
  ],
  ["List toDictionary", (items) => List.from(items).toDictionary("id"), records],
  ["List concat in a loop", (size) => grow(size, List.empty(), (list) => list.concat(1)).sum()],
  ["State flatMap", (size) => flatMaps(size, (n) => state((s) => [s + 1, n])).run(0)],
  ["Reader flatMap", (size) => flatMaps(size, (n) => reader((env) => env + n)).run(1)],
  ["Logger flatMap", (size) => flatMaps(size, (n) => logger([n], n)).runUsing(({ logs }) => logs.length)],
  [
    "bccc Fun then",
    (size) =>
      apply(
        grow(size, inc, (f) => f.then(inc)),
        0,
      ),
  ],
  ["bccc State then", (size) => apply(grow(size, st_unit(0), (s) => s.then(st_unit)).run, 0)],
  ["bccc Coroutine suspend", resumeAll],
];

/** The CPU milliseconds of one run, out of `repeats` that start from a clean heap. */
async function time(work, input, repeats) {
  globalThis.gc();
  const start = process.cpuUsage();
  for (let run = 0; run < repeats; run++) await work(input);
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000 / repeats;
}

/** The sizes take turns, and the best time of each counts, since other load and a cold start only ever add to it. */
async function measure([, work, make = (size) => size]) {
  let [small, large] = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    // Ten small runs to one large, so that both pay their share of garbage collection.
    small = Math.min(small, await time(work, make(SMALL), 10));
    large = Math.min(large, await time(work, make(SMALL * 10), 1));
  }
  return { small, large };
}

/** Each case has a process of its own, so that none inherits another's heap or optimised code. */
function report() {
  const round = (number) => Number(number.toFixed(1));
  const rows = {};
  for (const [name] of cases) {
    const { small, large } = JSON.parse(execFileSync(process.execPath, [...FLAGS, process.argv[1], `${SMALL}`, name]));
    rows[name] = {
      [`ms for ${SMALL}`]: round(small),
      [`ms for ${SMALL * 10}`]: round(large),
      ratio: round(large / small),
    };
    if (large / small > LIMIT) process.exitCode = 1;
  }
  console.table(rows);
}

if (CASE) console.log(JSON.stringify(await measure(cases.find(([name]) => name === CASE))));
else report();
