// Bugs in the use of sagas, transactions, streams, batches and budgets.
import { batched, retryBudget, saga, Stream, transaction, Try, undoWith } from "tryline";

/** A table whose transactions add their rows when they commit. */
function table(later) {
  const rows = [];
  const ends = { commit: (added) => later(() => rows.push(...added)), rollback: () => later() };
  return { rows, within: (use) => transaction(() => later(() => []), use, ends) };
}

/** The items of a list from `start` on, as a source that answers later. */
async function* feed(items, start, later) {
  for (const item of items.slice(start)) yield await later(() => item);
}

export const operators = {
  "an undo noted too late"({ mended, io }) {
    let isReserved = false;
    const reserve = io(() => (isReserved = true)).retry(2);
    const release = () => io(() => (isReserved = false)).retry(2);
    const confirm = io();
    const steps = mended
      ? reserve.pipe(undoWith(release)).flatMap(() => confirm)
      : reserve.flatMap(() => confirm).pipe(undoWith(release));
    return { program: steps.pipe(saga), check: ({ ok, cancelled }) => ok || cancelled || !isReserved };
  },

  "a saga's step fails after its effect, so has no undo"({ mended, io }) {
    let isCharged = false;
    const charge = io(() => (isCharged = true));
    const refund = () => io(() => (isCharged = false)).retry(2);
    const step = mended
      ? Try.success()
          .pipe(undoWith(refund))
          .flatMap(() => charge)
      : charge.pipe(undoWith(refund));
    return {
      program: step.flatMap(() => io()).pipe(saga),
      check: ({ ok, cancelled }) => ok || cancelled || !isCharged,
    };
  },

  "a transaction is repeated after a commit in doubt"({ mended, io, later }) {
    const { rows, within } = table(later);
    const insert = within((added) => io(() => (mended && rows.includes("order")) || added.push("order")));
    return { program: insert.retry(2), check: () => rows.length <= 1 };
  },

  "a mail is sent before the commit"({ mended, io, later }) {
    const { rows, within } = table(later);
    let isMailed = false;
    const insert = (added) => io(() => added.push("order"));
    const mail = () => io(() => (isMailed = true));
    const program = mended ? within(insert).flatMap(mail) : within((added) => insert(added).flatMap(mail));
    return { program, check: () => !isMailed || rows.length === 1 };
  },

  "a stream repeats items after it reconnects"({ mended, later }) {
    const items = ["a", "b", "c"];
    const from = (start) => Stream.from(() => feed(items, start, later));
    const program = from(0)
      .recoverWith((_error, delivered) => from(mended ? delivered : 0))
      .toArray();
    return { program, check: ({ ok, value }) => !ok || value.join("") === "abc" };
  },

  "a stream's offset passes an item that is not done"({ mended, io }) {
    const done = new Set();
    let offset = 0;
    const program = Stream.from([1, 2, 3])
      .flatMap((item) => io().map(() => (done.add(item), item)), { concurrency: 3, ordered: mended })
      .forEach((item) => (offset = Math.max(offset, item)));
    return { program, check: () => [1, 2, 3].every((item) => item > offset || done.has(item)) };
  },

  "a batch is matched to its keys by arrival"({ mended, io }) {
    const user = batched(
      (ids) => {
        const arrived = [];
        const load = (id) => io().map(() => (arrived.push(`user ${id}`), `user ${id}`));
        return Try.all(ids.map(load)).map((users) => (mended ? users : arrived));
      },
      { size: 10 },
    );
    return { program: Try.all([user(1), user(2)]), check: ({ ok, value }) => !ok || value[0] === "user 1" };
  },

  "a retry budget for each call, not for all"({ mended, io }) {
    const newBudget = () => retryBudget({ ratio: 0, reserve: 1 });
    const shared = newBudget();
    let retries = 0;
    const call = () => io().retry({ budget: mended ? shared : newBudget(), onRetry: () => retries++ });
    return { program: Try.allSettled([call(), call()]), check: () => retries <= 1 };
  },
};
