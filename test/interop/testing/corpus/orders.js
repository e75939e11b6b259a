// Bugs that need no fault, only an unlucky order.
import { bulkhead, Try } from "tryline";

const mutex = () => bulkhead({ concurrency: 1 });
const unguarded = (step) => step;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const inTurn = (...steps) => Try.forEach(steps, (step) => step, { concurrency: 1 });

export const orders = {
  "lost update"({ mended, io }) {
    let balance = 0;
    const deposit = io(() => balance)
      .flatMap((read) => io(() => (balance = read + 1)))
      .pipe(mended ? mutex() : unguarded);
    return { program: Try.all([deposit, inTurn(io(), io(), io(), deposit)]), check: ({ ok }) => !ok || balance === 2 };
  },

  "lost update among four busy workers"({ mended, io }) {
    let count = 0;
    const add = io(() => count)
      .flatMap((read) => io(() => (count = read + 1)))
      .pipe(mended ? mutex() : unguarded);
    const worker = (index) => inTurn(...times(3 * index, () => io()), add, io());
    return { program: Try.all(times(4, worker)), check: ({ ok }) => !ok || count === 4 };
  },

  "check, then act: the last seat"({ mended, io }) {
    let seats = 1;
    const book = mended
      ? io(() => seats > 0 && seats--)
      : io(() => seats > 0).flatMap((isFree) => io(() => isFree && seats--));
    return { program: Try.all([book, inTurn(io(), io(), book)]), check: () => seats >= 0 };
  },

  "check, then act: a client made twice"({ mended, io }) {
    let client;
    let made = 0;
    const connect = Try.success()
      .flatMap(() => (client ? Try.success() : io().map(() => (client = { id: ++made }))))
      .pipe(mended ? mutex() : unguarded);
    return { program: Try.all([connect, inTurn(io(), io(), connect)]), check: () => made <= 1 };
  },

  "write skew: both doctors leave"({ mended, io }) {
    const onCall = new Set(["ann", "bob"]);
    const guard = mended ? mutex() : unguarded;
    const leave = (name) =>
      io(() => onCall.size)
        .flatMap((size) => io(() => size > 1 && onCall.delete(name)))
        .pipe(guard);
    return { program: Try.all([leave("ann"), inTurn(io(), io(), leave("bob"))]), check: () => onCall.size > 0 };
  },

  "two-stage write, read in between"({ mended, io }) {
    const store = {};
    let isTorn = false;
    const writes = [io(() => (store.index = "file")), io(() => (store.file = "text"))];
    const read = io(() => (isTorn = store.index !== undefined && store.file === undefined));
    const write = inTurn(...(mended ? writes.toReversed() : writes));
    return { program: Try.all([inTurn(io(), io(), io(), write), inTurn(io(), read)]), check: () => !isTorn };
  },

  "a narrow window across three branches"({ mended, io }) {
    const state = { isOpen: false, isCopied: false, isLost: false };
    const guard = mended ? mutex() : unguarded;
    const idle = (count) => inTurn(...times(count, () => io()));
    const swap = inTurn(
      io(() => (state.isOpen = true)),
      io(() => (state.isOpen = false)),
    ).pipe(guard);
    const copy = inTurn(
      io(() => (state.isCopied = state.isOpen)),
      io(() => (state.isCopied = false)),
    ).pipe(guard);
    const sweep = io(() => (state.isLost = state.isCopied && !state.isOpen));
    return {
      program: Try.all([inTurn(idle(6), swap), inTurn(idle(2), copy, idle(2)), inTurn(idle(4), sweep)]),
      check: () => !state.isLost,
    };
  },

  "lock order"({ mended, io }) {
    const [a, b] = [mutex(), mutex()];
    const both = (outer, inner) => inTurn(io(), io().pipe(inner)).pipe(outer);
    const second = mended ? both(a, b) : both(b, a);
    return { program: Try.all([both(a, b), inTurn(io(), io(), io(), second)]), check() {} };
  },

  "dining philosophers"({ mended, io }) {
    const forks = times(5, mutex);
    const dine = (seat) => {
      const pair = [seat, (seat + 1) % forks.length];
      const [first, second] = (mended ? pair.toSorted() : pair).map((index) => forks[index]);
      const think = times(2 * seat, () => io());
      return inTurn(...think, inTurn(io(), io().pipe(second)).pipe(first));
    };
    return { program: Try.all(times(forks.length, dine)), check() {} };
  },

  "a pool that its holders ask again"({ mended, io }) {
    const pool = bulkhead({ concurrency: 2 });
    const request = inTurn(io(), mended ? io() : io().pipe(pool)).pipe(pool);
    return { program: Try.all([request, inTurn(io(), io(), io(), request)]), check() {} };
  },

  "stale cache write"({ mended, io }) {
    const db = { value: "old" };
    const kept = { value: undefined, version: 0 };
    const read = Try.success()
      .map(() => kept.version)
      .flatMap((version) =>
        io(() => db.value).map((value) => {
          if (!mended || version === kept.version) kept.value = value;
        }),
      );
    const write = inTurn(
      io(),
      io(() => (db.value = "new")),
    ).andFinally(() => Object.assign(kept, { value: undefined, version: kept.version + 1 }));
    return { program: Try.all([read, write]), check: () => [undefined, db.value].includes(kept.value) };
  },

  "an old answer overwrites a new one"({ mended, io }) {
    let latest;
    let shown;
    const search = (text) =>
      Try.success()
        .flatMap(() => ((latest = text), io()))
        .map(() => (!mended || latest === text) && (shown = text));
    return { program: Try.all([search("a"), inTurn(io(), search("ab"))]), check: ({ ok }) => !ok || shown === "ab" };
  },

  "a lost wake-up"({ mended, io }) {
    let isDone = false;
    let wake;
    const sleep = Try.of(() => (mended && isDone ? undefined : new Promise((resolve) => (wake = resolve))));
    const wait = io(() => isDone).flatMap((wasDone) => (wasDone ? Try.success() : sleep));
    const finish = inTurn(io(), io()).map(() => ((isDone = true), wake?.()));
    return { program: Try.all([wait, finish]), check() {} };
  },
};
