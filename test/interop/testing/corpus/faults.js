// Bugs that need a failure, a slow promise or a cancellation.
import { bulkhead, cache, hedge, Try } from "tryline";

export const faults = {
  "double charge: a retry after the effect"({ mended, io }) {
    const charges = [];
    const charge = io(() => (mended && charges.includes("order-1")) || charges.push("order-1"));
    return { program: charge.retry(2), check: () => charges.length <= 1 };
  },

  "double charge: a retry around too much"({ mended, io }) {
    const charges = new Set();
    let keys = 0;
    const newKey = Try.success().map(() => ++keys);
    const pay = (key) => io(() => charges.add(key)).flatMap(() => io());
    const program = mended ? newKey.flatMap((key) => pay(key).retry(2)) : newKey.flatMap(pay).retry(2);
    return { program, check: () => charges.size <= 1 };
  },

  "double send: a hedge"({ mended, io }) {
    const sent = [];
    const send = io(() => (mended && sent.includes("mail-1")) || sent.push("mail-1"));
    // Only the hedge is at fault here, so a failure ends the program.
    return { program: send.either().pipe(hedge({ after: 50 })), check: () => sent.length <= 1 };
  },

  "a timeout beats a promise, and the fallback pays too"({ mended, io }) {
    const paid = new Set();
    const voided = Try.success().map(() => mended && paid.delete("card"));
    const program = io(() => paid.add("card"))
      .timeout(1000)
      .recoverWith("TimeoutError", () => voided.flatMap(() => io(() => paid.add("invoice"))));
    return { program, check: () => paid.size <= 1 };
  },

  "a lease runs out under its holder"({ mended, io }) {
    let holder = "first";
    let value;
    const write = (name) => io(() => (!mended || holder === name) && (value = name));
    const first = io().flatMap(() => write("first"));
    const second = Try.sleep(1000).flatMap(() => ((holder = "second"), write("second")));
    return { program: Try.all([first, second]), check: ({ ok }) => !ok || value === "second" };
  },

  "leaked permit: released only on success"({ mended, io }) {
    let permits = 1;
    const work = Try.success()
      .map(() => permits--)
      .flatMap(() => io());
    return { program: work[mended ? "andFinally" : "andThen"](() => permits++), check: () => permits === 1 };
  },

  "leaked permit: not released on cancellation"({ mended, io }) {
    let permits = 1;
    const release = () => permits++;
    const work = Try.success()
      .map(() => permits--)
      .flatMap(() => io());
    return {
      program: mended ? work.andFinally(release) : work.onFailure(release).onSuccess(release),
      check: () => permits === 1,
    };
  },

  "leaked connection: it arrives after the timeout"({ mended, io, later }) {
    let open = 0;
    const connect = () => later(() => open++);
    const close = () => open--;
    const query = mended
      ? Try.using(connect, () => io(), close)
      : Try.success()
          .map(connect)
          .flatMap(() => io().andFinally(close));
    return { program: query.timeout(100).uncancellable(), check: () => open === 0 };
  },

  "leaked connection: the second acquire fails"({ mended, io, later }) {
    let open = 0;
    const connect = () => later(() => open++);
    const close = () => open--;
    const program = mended
      ? Try.using(connect, () => Try.using(connect, () => io(), close), close)
      : Try.using(
          connect,
          () =>
            Try.using(
              connect,
              () => io(),
              () => (open -= 2),
            ),
          () => {},
        ).uncancellable();
    return { program, check: () => open === 0 };
  },

  "a swallowed fallback error"({ mended, io }) {
    const saved = new Set();
    const spool = io(() => saved.add("spool"));
    const program = io(() => saved.add("db")).recoverWith(() => (mended ? spool : spool.recover(() => {})));
    return { program, check: ({ ok }) => !ok || saved.size > 0 };
  },

  "an undo that is tried only once"({ mended, io }) {
    let isHeld = false;
    const free = io(() => (isHeld = false));
    const program = io(() => (isHeld = true))
      .flatMap(() => io())
      .onFailure(() => (mended ? free.retry(2) : free))
      .uncancellable();
    return { program, check: ({ ok, cancelled }) => ok || cancelled || !isHeld };
  },

  "two-stage write, cut in between"({ mended, io }) {
    const accounts = { from: 10, to: 0 };
    const debit = io(() => (accounts.from = 0)).retry(2);
    const credit = io(() => (accounts.to = 10)).retry(2);
    const transfer = debit.flatMap(() => credit);
    return { program: mended ? transfer.uncancellable() : transfer, check: () => accounts.from + accounts.to === 10 };
  },

  "acknowledged before it is handled"({ mended, io }) {
    const message = { isAcknowledged: false, isHandled: false };
    const steps = [io(() => (message.isAcknowledged = true)), io(() => (message.isHandled = true))];
    const [first, second] = mended ? steps.toReversed() : steps;
    return { program: first.flatMap(() => second), check: () => message.isHandled || !message.isAcknowledged };
  },

  "stale cache: not invalidated when a write fails late"({ mended, io }) {
    let stored = "old";
    const read = cache(() => io(() => stored));
    const write = io(() => (stored = "new"));
    const forget = () => read.invalidate("key");
    const writeAndForget = mended ? write.andFinally(forget) : write.andThen(forget).uncancellable();
    return {
      program: read("key").flatMap(() => writeAndForget),
      check: () => read("key").map((value) => value === stored),
    };
  },

  "a failure is cached"({ mended, io }) {
    const load = io(() => "user");
    const read = cache(() => (mended ? load : load.recover(() => "nobody")));
    return { program: read("key"), check: () => read("key").map((value) => value === "user") };
  },

  "a lock dropped for a retry, while another writes"({ mended, io }) {
    let total = 0;
    const lock = bulkhead({ concurrency: 1 });
    const write = (read) => io(() => (total = read + 1));
    const add = io(() => total)
      .flatMap((read) =>
        mended
          ? write(read).retry(2)
          : write(read)
              .either()
              .map((result) => ({ read, result })),
      )
      .pipe(lock)
      .flatMap((first) =>
        mended || first.result.isRight() ? Try.success() : Try.sleep(100).flatMap(() => write(first.read)),
      );
    return { program: Try.all([add, add]), check: ({ ok }) => !ok || total === 2 };
  },
};
