import { alongside, fromCallback, repeat, transaction, Try } from "tryline";

export const FORMS = {
  // The transaction is a resource that just one of its two ends releases.
  transaction: (w, s, n, a) => {
    const begin = ({ signal }) => {
      w.start(s.shielded);
      const tx = w.acquire(s.outer);
      if (n % 2) return tx;
      // One that arrives after its cancellation is inside nothing, and may outlive the run.
      const late = () => tx.isUsed || Object.assign(tx, { isLate: true, outer: undefined });
      if (signal.aborted) late();
      signal.addEventListener("abort", late);
      return Promise.resolve(tx);
    };
    const use = (tx) => a({ ...s, outer: Object.assign(tx, { isUsed: true }) }).peek(() => (tx.hasSucceeded = true));
    const end = (tx) => Try.sleep(n).peek(() => w.release(tx));
    const commit = (tx) => {
      w.start(s.shielded);
      w.check(tx.hasSucceeded, "committed work that had not succeeded");
      return end(tx).flatMap(() => (n === 3 ? Try.failure("conflict") : Try.sleep(n * 2)));
    };
    return transaction(begin, use, { commit, rollback: end });
  },
  fromCallback: (w, s, n, a) =>
    fromCallback((resolve, reject) => {
      w.start(s.shielded);
      const listener = w.acquire(s.outer);
      const stop = new AbortController();
      const timer = Try.sleep(n * 2).get({ clock: w.clock, signal: stop.signal });
      timer.then(resolve, reject);
      return () => (stop.abort(), Try.sleep(n).peek(() => w.release(listener)));
    }).flatMap(() => a(s)),
  repeat: (w, s, n, a) =>
    Try.success().flatMap(() => {
      let rounds = 0;
      return a(s).pipe(repeat({ every: n, until: () => (w.start(s.shielded), ++rounds === 2) }));
    }),
  alongside: (w, s, n, a, b) => {
    const background = n % 2 ? b(s).pipe(repeat({ every: n * 2 })) : b(s);
    return a(s).pipe(alongside(background));
  },
};
