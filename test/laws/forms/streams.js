import { Stream, Try } from "tryline";

/** A Stream that runs each part for an item, inside a resource of its own. */
const holding = (w, s, n, parts, options) =>
  Stream.using(
    () => (w.start(s.shielded), w.acquire(s.outer)),
    (outer) => Stream.from(parts).flatMap((part) => (w.start(s.shielded), part({ ...s, outer })), options),
    (resource) => Try.sleep(n).peek(() => w.release(resource)),
  );

export const FORMS = {
  streamTake: (w, s, n, a, b) =>
    holding(w, s, n, [a, b, a], { concurrency: n + 1 })
      .take(2)
      .toArray(),
  streamMerge: (w, s, n, a, b) =>
    Stream.merge([holding(w, s, n, [a]), holding(w, s, 1, [b, b])])
      .take(n + 1)
      .forEach(() => (w.start(s.shielded), Try.sleep(n))),
  streamIdle: (w, s, n, a, b) =>
    holding(w, s, n, [a, a])
      .idleTimeout(n * 2)
      .recoverWith(() => (w.start(s.shielded), holding(w, s, 0, [b])))
      .reduce(() => w.start(s.shielded), undefined),
  streamBatch: (w, s, n, a, b) =>
    holding(w, s, n, [a, a, a])
      .batch({ size: 2, within: n || undefined })
      .forEach(() => (w.start(s.shielded), b(s)), { concurrency: (n % 2) + 1 }),
  streamPages: (w, s, n, a, b) =>
    Stream.paginate(0, (page) => a(s).map(() => ({ items: [page], next: page ? null : 1 }))).forEach(() => b(s)),
};
