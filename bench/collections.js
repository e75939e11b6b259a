// Shows that the data types are linear: each row is the time for 1,000,000 items over the time for 100,000.
// Linear work gives about 10, and quadratic work about 100. Run `npm run build` first.
import { accumulate, left, List, logger, reader, right, separateEithers, state } from "tryline";
import { apply, co_unit, fun, st_unit, suspend } from "tryline/bccc";
import { tryMap } from "tryline/tuple";

const SMALL = Number(process.argv[2] ?? 100_000);
const ROUNDS = 3;
/** Halfway from linear to quadratic, on a log scale. Caches and the collector push linear work above 10. */
const LIMIT = 32;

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

/** The median of a few timings of `repeats` runs, as the time of one. */
async function time(work, input, repeats) {
  const times = [];
  for (let round = 0; round < ROUNDS; round++) {
    const start = performance.now();
    for (let run = 0; run < repeats; run++) await work(input);
    times.push((performance.now() - start) / repeats);
  }
  return times.sort((a, b) => a - b)[ROUNDS >> 1];
}

const round = (number) => Number(number.toFixed(1));
const rows = {};
for (const [name, work, make = (size) => size] of cases) {
  // Ten small runs to one large, so that both pay their share of garbage collection.
  const small = await time(work, make(SMALL), 10);
  const large = await time(work, make(SMALL * 10), 1);
  rows[name] = {
    [`ms for ${SMALL}`]: round(small),
    [`ms for ${SMALL * 10}`]: round(large),
    ratio: round(large / small),
  };
  if (large / small > LIMIT) process.exitCode = 1;
}
console.table(rows);
