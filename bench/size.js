import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

/** Small programs, each in tryline and in Effect. */
export const PROGRAMS = {
  "of, map, timeout, retry, recover": {
    tryline: `
      import { Try } from "tryline";
      Try.of(() => load()).map((n) => n + 1).timeout(1000).retry(3).recover(() => 0).get().then(console.log);`,
    effect: `
      import * as Effect from "effect/Effect";
      Effect.tryPromise(() => load())
        .pipe(Effect.map((n) => n + 1), Effect.timeout(1000), Effect.retry({ times: 3 }), Effect.catch(() => Effect.succeed(0)), Effect.runPromise)
        .then(console.log);`,
  },
  "the same with an HTTP client": {
    tryline: `
      import { http } from "tryline/http";
      http.get(url).json().map((n) => n + 1).timeout(1000).retry(3).recover(() => 0).get().then(console.log);`,
    effect: `
      import * as Effect from "effect/Effect";
      import * as FetchHttpClient from "effect/http/FetchHttpClient";
      import * as HttpClient from "effect/http/HttpClient";
      HttpClient.get(url)
        .pipe(Effect.flatMap((response) => response.json), Effect.map((n) => n + 1), Effect.timeout(1000), Effect.retry({ times: 3 }))
        .pipe(Effect.catch(() => Effect.succeed(0)), Effect.provide(FetchHttpClient.layer), Effect.runPromise)
        .then(console.log);`,
  },
  "an HTTP client and Try itself": {
    tryline: `
      import { Try } from "tryline";
      import { http } from "tryline/http";
      Try.of(() => load()).flatMap((url) => http.get(url).json()).timeout(1000).retry(3).recover(() => 0).get().then(console.log);`,
    effect: `
      import * as Effect from "effect/Effect";
      import * as FetchHttpClient from "effect/http/FetchHttpClient";
      import * as HttpClient from "effect/http/HttpClient";
      Effect.tryPromise(() => load())
        .pipe(Effect.flatMap(HttpClient.get), Effect.flatMap((response) => response.json), Effect.timeout(1000), Effect.retry({ times: 3 }))
        .pipe(Effect.catch(() => Effect.succeed(0)), Effect.provide(FetchHttpClient.layer), Effect.runPromise)
        .then(console.log);`,
  },
};

/** A program, bundled and minified by esbuild. */
export async function bundle(contents) {
  const resolveDir = fileURLToPath(new URL("..", import.meta.url));
  // With no tsconfig, "tryline" is the built package rather than the source.
  const options = { bundle: true, minify: true, format: "esm", write: false, tsconfigRaw: "{}" };
  const { outputFiles } = await build({ stdin: { contents, resolveDir }, ...options });
  return outputFiles[0].text;
}

/** The bytes of a program, minified and gzipped. */
export const sizeOf = async (contents) => gzipSync(await bundle(contents), { level: 9 }).length;
