import { adaptiveLimit, batched, bulkhead, cache, hedge, perKey, retryBudget, Try } from "tryline";

/** Runs three parts under a limit of two, which must have all its places back afterwards. */
const limited = (w, s, limit, parts) =>
  Try.success().flatMap(() => {
    const policy = limit();
    let running = 0;
    const each = (part) =>
      Try.using(
        () => w.check(++running <= 2, "a limit was exceeded"),
        () => part(s),
        () => running--,
      ).pipe(policy);
    // An abandoned promise has settled a moment later.
    const allBack = Try.sleep(1).peek(() => {
      const { active, queued } = policy.stats;
      w.check(active + queued === 0, "a place was not given back");
    });
    return Try.all(parts.map(each)).andFinally(() => allBack);
  });

export const FORMS = {
  adaptiveLimit: (w, s, n, a, b) => limited(w, s, () => adaptiveLimit({ max: 2, queue: n }), [a, b, a]),
  countAbandoned: (w, s, n, a, b) => limited(w, s, () => bulkhead({ concurrency: 2, countAbandoned: true }), [a, b, a]),
  perKey: (w, s, n, a, b) => limited(w, s, () => perKey(() => bulkhead({ concurrency: 2 }), { max: 1 })(n), [a, b, a]),
  budget: (w, s, n, a) => {
    const budget = retryBudget({ reserve: n });
    return a(s)
      .pipe(hedge({ after: n, budget }))
      .retry({ retries: 1, delay: n, budget });
  },
  batched: (w, s, n, a) =>
    Try.success().flatMap(() => {
      const one = batched((keys) => a(s).map(() => keys), { size: 2, within: n + 1 });
      const own = (key) => one(key).peek((value) => w.check(value === key, "a caller got another's value"));
      return Try.all([own(1).timeout(n).either(), own(1), own(2), own(3)]);
    }),
  staleIfError: (w, s, n, a, b) =>
    Try.success().flatMap(() => {
      const loads = [a, b];
      const cached = cache(() => loads.shift()(s), { ttl: 0, staleIfError: n * 3 });
      return cached(1).flatMap(() => cached(1));
    }),
};
