// Copies a paged API into a database, and goes on from where it stopped. See docs/lifetimes.md.
import { Try } from "tryline";
import { runMain } from "tryline/node";
import { withProgress } from "./progress.js";
import { contactsAfter } from "./source.js";
import { withStandIn } from "./stand-in.js";
import { openStore, type Store } from "./store.js";

const sync = Try.fn(function* (url: string, store: Store) {
  if (store.resumeAfter > 0) console.log(`Resuming after contact ${store.resumeAfter}`);

  // Batches are saved in order, so the last id that was saved tells all that has been.
  yield* contactsAfter(url, store.resumeAfter)
    .batch({ size: 500, within: 1_000 })
    .forEach(store.save)
    .pipe(withProgress(store.count));
});

const main = Try.gen(function* () {
  const [folder, url] = process.argv.slice(2);
  if (!folder) return yield* Try.failure(new Error("Usage: main.ts <database folder> [API URL]"));
  const from = (source: string): Try<void, unknown> =>
    Try.using(
      () => openStore(folder),
      (store) => sync(source, store),
      (store) => store.close(),
    );
  yield* url ? from(url) : withStandIn(from);
});

runMain(main);
