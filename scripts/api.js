// Writes a report of each entry point's built declarations to api/. With --check, it compares them instead.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import ts from "typescript";
import { exporting } from "./entries.js";

const declarationsOf = ({ name }) => `dist/esm/${name}.d.ts`;
const program = ts.createProgram(exporting.map(declarationsOf), { module: ts.ModuleKind.NodeNext, types: [] });
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

const target = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const byName = (a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0);
const exportsOf = (entry) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(declarationsOf(entry)))).sort(byName);

/** The top-level statements of the build that declare a symbol. There are none for members, or for other packages' names. */
const statementsOf = (symbol) =>
  (symbol.declarations ?? [])
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter(({ parent }) => parent && ts.isSourceFile(parent) && resolve(parent.fileName).startsWith(resolve("dist")));

/** The module that an imported name comes from, if that is not part of the build. */
function packageOf(symbol) {
  const from = ts.findAncestor(symbol.declarations?.[0], ts.isImportDeclaration)?.moduleSpecifier.text;
  return from?.startsWith(".") ? undefined : from;
}

/** Follows the declarations of `symbols` to every helper and import that they need. Names in `root` end the search. */
function referencesOf(symbols, root) {
  const found = new Set(symbols);
  const imports = new Set();
  const visit = (node) => {
    const local = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (!local) return ts.forEachChild(node, visit);
    const symbol = target(local);
    if (packageOf(local)) imports.add(`import { ${local.declarations[0].getText()} } from "${packageOf(local)}";`);
    else if (root.has(symbol) && !found.has(symbol)) imports.add(`import { ${symbol.name} } from "tryline";`);
    else if (statementsOf(symbol).length > 0) found.add(symbol);
  };
  // A Set's iterator also reaches what is added meanwhile.
  for (const symbol of found) statementsOf(symbol).forEach(visit);
  return { imports: [...imports].sort(), helpers: [...found].slice(new Set(symbols).size).sort(byName) };
}

const print = (symbol, prefix) =>
  statementsOf(symbol)
    .map((node) => prefix + printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()))
    .join("\n");

const hasValue = (symbol) => Boolean(target(symbol).flags & ts.SymbolFlags.Value);
const hidesValue = (symbol) => hasValue(symbol) && symbol.declarations.some(ts.isTypeOnlyExportDeclaration);

function printExport(symbol) {
  const { name } = target(symbol);
  if (name === symbol.name && !hidesValue(symbol)) return print(target(symbol), "export ");
  const specifier = name === symbol.name ? name : `${name} as ${symbol.name}`;
  return `${print(target(symbol), "")}\nexport ${hidesValue(symbol) ? "type " : ""}{ ${specifier} };`;
}

/** Throws unless the values that the declarations promise are exactly those that the module has. */
async function checkValues(entry, symbols) {
  const declared = symbols.filter((symbol) => hasValue(symbol) && !hidesValue(symbol)).map(({ name }) => name);
  const actual = Object.keys(await import(entry.specifier));
  const odd = [...declared, ...actual].filter((name) => declared.includes(name) !== actual.includes(name));
  if (odd.length > 0) throw new Error(`${entry.specifier}: the types and the module disagree on ${odd.join(", ")}`);
}

async function report(entry) {
  const symbols = exportsOf(entry);
  await checkValues(entry, symbols);
  const root = new Set(exportsOf({ name: "index" }).map(target));
  const { imports, helpers } = referencesOf(symbols.map(target), root);
  const section = (title, parts) => (parts.length ? `\n## ${title}\n\n\`\`\`ts\n${parts.join("\n\n")}\n\`\`\`\n` : "");
  const helperTexts = helpers.map((symbol) => print(symbol, ""));
  return [
    `# ${entry.specifier}\n\n\`npm run api\` writes this report from the build, and CI compares the two.\n`,
    section("Imports", imports.length > 0 ? [imports.join("\n")] : []),
    section("Exports", symbols.map(printExport)),
    section("Types that the exports refer to", helperTexts),
  ].join("");
}

const reports = await Promise.all(exporting.map(async (entry) => [`${entry.name}.md`, await report(entry)]));

function write(folder) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  for (const [file, text] of reports) writeFileSync(join(folder, file), text);
}

if (process.argv.includes("--check")) {
  const built = mkdtempSync(join(tmpdir(), "tryline-api-"));
  write(built);
  const { status } = spawnSync("git", ["--no-pager", "diff", "--no-index", "api", built], { stdio: "inherit" });
  rmSync(built, { recursive: true });
  if (status === 0) console.log(`The ${reports.length} reports in api/ match the build.`);
  else console.error("The build differs from the reports in api/. If that is meant, run `npm run api` and commit.");
  process.exitCode = status === 0 ? 0 : 1;
} else write("api");
