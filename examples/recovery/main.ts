// `npm start` runs the chain in load.ts against a flaky local service, and `npm start -- <url>` against yours.
import { load } from "./load.js";
import { startUpstream } from "./upstream.js";

/** Runs the chain and prints what happened. Gives whether the URL itself gave the document. */
async function report(url: URL, timeout: number): Promise<boolean> {
  const { state: attempts, value } = await load(url, timeout, (error, attempt) => {
    console.log(`  attempt ${attempt}: ${error.message}`);
  }).get();

  const document = JSON.stringify(value.document).replace(/(?<=^.{200}).+/s, "…");
  if (value.error) console.log(`  fell back to ${document} on attempt ${attempts}: ${value.error.message}`);
  else console.log(`  got ${document} on attempt ${attempts}`);
  return !value.error;
}

const [url] = process.argv.slice(2);
if (url === undefined) {
  const upstream = await startUpstream();
  for (const [title, path] of [
    ["A flaky service is retried:", "/flaky"],
    ["A service that stays down gets the fallback:", "/down"],
    ["So does a reply that fails validation:", "/empty"],
  ] as const) {
    console.log(title);
    await report(new URL(path, upstream.origin), 500);
  }
  upstream.close();
} else if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
  console.error("That is not an http(s) URL. Try: npm start -- https://example.com/data.json");
  process.exitCode = 2;
} else if (!(await report(new URL(url), 10_000))) {
  process.exitCode = 1;
}
