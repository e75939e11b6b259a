import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "chai";
import { exec, ROOT } from "./helpers.js";

export const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : [])),
];

/** The code in the last comment `<!-- kind … -->` of a text that `pattern` has narrowed to the right place. */
const hidden = (text, pattern) => [...text.matchAll(pattern)].at(-1)?.[1] ?? "";

/**
 * Every fenced block of the manual, as `{ where, language, code }`. So that a block shows only what a user would type,
 * its code includes three HTML comments, whose first lines are: `<!-- every block`, the latest one above it on the
 * page; `<!-- before`, right above it; and `<!-- after`, right below it. `DOCS=docs/http.md` keeps to one page.
 */
export const BLOCKS = (process.env.DOCS?.split(",") ?? PAGES).flatMap((page) => {
  const text = readFileSync(join(ROOT, page), "utf8");
  return [...text.matchAll(/^ *```(.*)\n([^]*?)^ *```$/gm)].map(({ 0: whole, 1: language, 2: shown, index }) => {
    const [above, below] = [text.slice(0, index), text.slice(index + whole.length)];
    const parts = [
      hidden(above, /<!-- every block\n((?:(?!-->)[^])*)-->/g),
      hidden(above, /<!-- before\n((?:(?!-->)[^])*)-->\s*$/g),
      shown,
      hidden(below, /^\s*<!-- after\n((?:(?!-->)[^])*)-->/g),
    ];
    return { where: `${page}:${above.split("\n").length}`, language, code: parts.join("") };
  });
});

/** Defines tests that compile the blocks against the built package, strictly, and run each in a process of its own. */
export function testBlocks(blocks, environment = () => ({})) {
  const nameOf = ({ where }) => where.replace(/\W/g, "-");
  const run = (args) =>
    exec(process.execPath, args, { timeout: 120_000, env: { ...process.env, NODE_V8_COVERAGE: "", ...environment() } });
  let folder;
  let project;

  before(async function () {
    this.timeout(150_000);
    // The project finds tryline in its own node_modules, and the other packages one folder up.
    folder = mkdtempSync(join(tmpdir(), "tryline-docs-"));
    project = join(folder, "project");
    mkdirSync(join(project, "node_modules"), { recursive: true });
    symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"), "junction");
    symlinkSync(ROOT, join(project, "node_modules/tryline"), "junction");
    for (const block of blocks) writeFileSync(join(project, `${nameOf(block)}.ts`), block.code);
    writeFileSync(join(project, "package.json"), '{ "type": "module" }');
    const compilerOptions = { strict: true, target: "ES2022", module: "NodeNext", types: ["node"], skipLibCheck: true };
    writeFileSync(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions }));
    const compiled = await run([join(ROOT, "node_modules/typescript/bin/tsc"), "--project", project]);
    expect(compiled).to.include({ stdout: "", code: 0 });
  });
  after(() => rmSync(folder, { recursive: true }));

  for (const block of blocks) {
    it(`${block.where} compiles and runs`, async () => {
      const { code, stderr } = await run([join(project, `${nameOf(block)}.js`)]);
      expect(code, stderr).to.equal(0);
    });
  }
}
