import { Try } from "tryline";

export const FORMS = {
  // Work that cleans up after itself, a little after it is told to stop.
  awaited: (w, s, n, a) =>
    Try.awaited(async ({ signal }) => {
      w.start(s.shielded);
      const resource = w.acquire(s.outer);
      await Try.sleep(n * 2).run({ clock: w.clock, signal });
      await Try.sleep(n).get({ clock: w.clock });
      w.release(resource);
    }).flatMap(() => a(s)),
};
