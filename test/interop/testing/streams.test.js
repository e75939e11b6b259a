import { expect } from "chai";
import { Stream, Try } from "tryline";
import { endings, uncancelled } from "./endings.js";
import { holdsWithFaults, io, meter } from "./fakes.js";

describe("the faults of explore, in a Stream,", () => {
  it("fail each read of a Stream's source, which is closed all the same", async () => {
    const seen = await endings(({ note }) => {
      async function* source() {
        try {
          for (const item of "ab") yield (note(`read ${item}`)(), item);
        } finally {
          note("close")();
        }
      }
      return Stream.from(source).forEach((item) => note(`got ${item}`)());
    });
    expect(uncancelled(seen)).to.have.members([
      "read a, got a, read b, got b, close, ok",
      "Error",
      "read a, close, Error",
      "read a, got a, close, Error",
      "read a, got a, read b, close, Error",
      "read a, got a, read b, got b, close, Error",
    ]);
  });

  it("fail the acquire of Stream.using, and drop no resource", async () => {
    const seen = await endings(({ noteAsync }) =>
      Stream.using(noteAsync("open"), () => Stream.from([]), noteAsync("close")).toArray(),
    );
    expect(uncancelled(seen)).to.have.members(["open, close, ok", "Error", "open, close, Error"]);
  });
});

/** Sources that are open from the moment that they are asked for, until they end or are closed. */
function sources() {
  const open = new Set();
  const of = (items) =>
    Stream.from(async () => {
      const left = [...items];
      const iterator = {
        next: async () => (left.length > 0 ? { value: left.shift() } : iterator.return()),
        return: async () => (open.delete(iterator), { done: true }),
      };
      open.add(iterator);
      return { [Symbol.asyncIterator]: () => iterator };
    });
  return { open, of };
}

describe("a Stream, with two faults, closes its sources, leaves nothing running, and gives the right items:", () => {
  const concurrency = 2;
  const sorted = (items) => items.toSorted();
  // Each gives a Stream of 1, 2 and 3. One that may give them in any order says so.
  const cases = {
    "map and filter": {
      make: ({ of }) =>
        of([0, 1, 2, 3])
          .map(async (n) => n, { concurrency })
          .filter(async (n) => n > 0),
    },
    "flatMap of steps": { make: ({ of, work }) => of([1, 2, 3]).flatMap((n) => work(n), { concurrency }) },
    "flatMap, unordered": {
      make: ({ of, work }) => of([1, 2, 3]).flatMap((n) => work(n), { concurrency, ordered: false }),
      arrange: sorted,
    },
    "flatMap of Streams": { make: ({ of }) => of([[1, 2], [3]]).flatMap((items) => of(items), { concurrency }) },
    merge: { make: ({ of }) => Stream.merge([of([1, 2]), of([3])]), arrange: sorted },
    take: {
      make: ({ of, work }) =>
        of([1, 2, 3, 4, 5])
          .flatMap((n) => work(n), { concurrency })
          .take(3),
    },
    "batch within a time": {
      make: ({ of }) =>
        of([1, 2, 3])
          .batch({ size: 2, within: 5 })
          .flatMap((items) => Stream.from(items)),
    },
    "idleTimeout and recoverWith": {
      make: ({ of }) =>
        of([1, 2, 3])
          .idleTimeout(5)
          .recoverWith((_error, delivered) => of([1, 2, 3].slice(delivered))),
    },
    paginate: { make: ({ work }) => Stream.paginate(1, (n) => work({ items: [n], next: n < 3 ? n + 1 : null })) },
    using: {
      make: ({ of, open }) =>
        Stream.using(
          async () => void open.add("resource"),
          () => of([1, 2, 3]),
          async () => open.delete("resource"),
        ),
    },
  };
  for (const [title, { make, arrange = (items) => items }] of Object.entries(cases)) {
    it(title, () =>
      holdsWithFaults((clock) => {
        const { seen, work } = meter();
        const { open, of } = sources();
        const got = [];
        return {
          program: make({ of, open, work }).forEach((item) => (got.push(item), io)),
          check({ ok }) {
            expect([open.size, seen.now, seen.most <= concurrency, clock.pending]).to.eql([0, 0, true, 0]);
            expect(new Set(got).size).to.equal(got.length);
            if (ok || arrange !== sorted) expect(arrange(got)).to.eql([1, 2, 3].slice(0, ok ? 3 : got.length));
          },
        };
      }),
    );
  }

  it("toReadableStream, whose reader leaves", () =>
    holdsWithFaults((clock) => {
      const { open, of } = sources();
      const got = [];
      const read = async ({ signal }) => {
        for await (const item of await of([1, 2, 3]).toReadableStream({ signal, clock }))
          if (got.push(item) === 2) break;
      };
      return {
        program: Try.awaited(read),
        check: ({ ok }) => expect([open.size, got]).to.eql([0, [1, 2].slice(0, ok ? 2 : got.length)]),
      };
    }));
});
