import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { build } from "esbuild";
import { publint } from "publint";
import { ROOT } from "../support/helpers.js";
import { attempt, project, run, tarball } from "./packed.js";

describe("the tarball", () => {
  let dir, installed, files;
  const read = (file) => readFileSync(join(installed, file), "utf8");

  before(async () => {
    dir = await project();
    installed = join(dir, "node_modules/tryline");
    files = readdirSync(installed, { recursive: true }).filter((file) => /\.|LICENSE/.test(file));
  });

  it("holds only the build, the manual and the licence", () => {
    const expected = /^(dist.+\.(c?js|map|d\.c?ts)|docs.+|README\.md|CHANGELOG\.md|LICENSE|package\.json)$/;
    expect(files.filter((file) => !expected.test(file))).to.eql([]);
    expect(files).to.include("LICENSE");
  });

  it("is clean by publint", async () => {
    expect((await publint({ pkgDir: installed, pack: false, level: "suggestion" })).messages).to.eql([]);
  });

  it("is clean by arethetypeswrong", async () => {
    const attw = join(ROOT, "node_modules/@arethetypeswrong/cli/dist/index.js");
    const printed = await run(dir, process.execPath, attw, await tarball(), "--no-definitely-typed");
    expect(printed).to.include("No problems found");
  });

  it("has for each script a source map that holds the real source", () => {
    const scripts = files.filter((file) => /\.c?js$/.test(file));
    const mapped = new Set();
    for (const script of scripts) {
      const [, name] = /^\/\/# sourceMappingURL=(.+)$/m.exec(read(script));
      const { sources, sourcesContent } = JSON.parse(read(join(dirname(script), name)));
      for (const [index, source] of sources.entries()) {
        const path = join(dirname(script), source);
        expect(path, script).to.match(/^src.+\.ts$/);
        expect(sourcesContent[index] === readFileSync(join(ROOT, path), "utf8"), `${script}: ${path}`).to.equal(true);
        mapped.add(path);
      }
    }
    expect([...mapped]).to.include.members([join("src/effect/try.ts"), join("src/interop/http/client.ts")]);
  });

  for (const [format, file] of Object.entries({
    ESM: "esm/index.js",
    CommonJS: "cjs/index.cjs",
  })) {
    it(`leads a stack trace of the ${format} build to the line of source`, async () => {
      const { stderr } = await attempt(dir, process.execPath, "--enable-source-maps", "misuse.mjs", file);
      const [, path, line] = /at .*\((.*tagged-error\.ts):(\d+):\d+\)/.exec(stderr) ?? expect.fail(stderr);
      const source = readFileSync(join(ROOT, path.slice(path.lastIndexOf("src"))), "utf8");
      expect(source.split("\n")[line - 1]).to.include('reject("TaggedError"');
    });
  }

  describe("in a bundler", () => {
    /** Names that minifying keeps: one of Try's methods, and a field of the runtime's runs. */
    const MARKS = ["getOrElseThrow", "onSuppressed"];

    async function marksOf(name) {
      const stdin = { contents: `export { ${name} } from "tryline";`, resolveDir: dir };
      const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: "esm", write: false });
      return MARKS.filter((mark) => outputFiles[0].text.includes(mark));
    }

    it("gives Try and its runtime to those who import it", async () => {
      expect(await marksOf("Try")).to.eql(MARKS);
    });

    it("keeps a failure's path for a bundle that has explain", async () => {
      const contents = `
        import { explain, Try } from "tryline";
        Try.sleep(60_000).named("slow").timeout(1).get().catch((error) => console.log(explain(error)));`;
      const { outputFiles } = await build({
        stdin: { contents, resolveDir: dir },
        bundle: true,
        minify: true,
        write: false,
      });
      writeFileSync(join(dir, "bundled.cjs"), outputFiles[0].text);
      expect(await run(dir, process.execPath, "bundled.cjs")).to.contain('timeout(1) interrupted "slow"');
    });

    for (const [what, imported, statics] of [
      ["leaves out Try's statics for the HTTP client alone", "", false],
      ["keeps them once Try is imported too", 'import { Try } from "tryline"; Try.success();', true],
    ]) {
      it(what, async () => {
        const contents = `${imported}
          import { http } from "tryline/http";
          const fetch = async () => Response.json(1);
          http.get("http://127.0.0.1/", { fetch }).json().retry(1).either().run().then(({ value }) => console.log(String(value)));`;
        const stdin = { contents, resolveDir: dir };
        const [{ text }] = (await build({ stdin, bundle: true, minify: true, write: false })).outputFiles;
        writeFileSync(join(dir, "bundled.cjs"), text);
        expect([text.includes("Try.forEach"), await run(dir, process.execPath, "bundled.cjs")]).to.eql([
          statics,
          "Right(1)",
        ]);
      });
    }

    for (const name of ["maybe", "List", "left", "ok", "state", "reader", "tell", "TaggedError", "serializeError"])
      it(`leaves them out for ${name} alone`, async () => expect(await marksOf(name)).to.eql([]));
  });
});
