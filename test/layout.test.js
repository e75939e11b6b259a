import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { ESLint } from "eslint";
import ts from "typescript";
import tseslint from "typescript-eslint";
import { ROOT } from "./support/helpers.js";

/** The first cycle among the imports, as a list of files. */
function cycleIn(imports) {
  const finished = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) return [...path.slice(path.indexOf(file)), file];
    if (finished.has(file)) return undefined;
    for (const next of imports.get(file) ?? []) {
      const cycle = visit(next, [...path, file]);
      if (cycle) return cycle;
    }
    finished.add(file);
  };
  return [...imports.keys()].map((file) => visit(file, [])).find(Boolean);
}

const importsOf = (file, text) =>
  ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName }) => join(dirname(file), fileName.replace(/\.js$/, ".ts")));

describe("the source", () => {
  it("has no import cycle, type imports included", () => {
    const files = readdirSync(join(ROOT, "src"), { recursive: true }).filter((file) => file.endsWith(".ts"));
    const imports = new Map(
      files.map((file) => [file, importsOf(file, readFileSync(join(ROOT, "src", file), "utf8"))]),
    );
    expect(cycleIn(imports)).to.equal(undefined);

    const [show, node] = [join("runtime", "show.ts"), join("runtime", "node.ts")];
    imports.set(show, importsOf(show, 'import type { Node } from "./node.js";'));
    expect(cycleIn(imports)).to.include.members([show, node]);
  });

  it("may not reach past the runtime's kernel", async () => {
    const eslint = new ESLint({ cwd: ROOT, overrideConfig: tseslint.configs.disableTypeChecked });
    const reach = 'import { UNIT } from "../../runtime/node.js";\nexport const held = UNIT.arg;\n';
    for (const filePath of ["src/effect/operators/new.ts", "src/interop/http/new.ts", "src/interop/node/new.ts"]) {
      const [{ messages }] = await eslint.lintText(reach, { filePath });
      expect(messages.map(({ ruleId }) => ruleId)).to.eql(["no-restricted-imports", "no-restricted-properties"]);
    }
  });
});
