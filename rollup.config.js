import { readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import terser from "@rollup/plugin-terser";
import typescript from "@rollup/plugin-typescript";
import { dts } from "rollup-plugin-dts";
import { constantFunctions } from "./scripts/build/constant-functions.js";
import { inlineConstants } from "./scripts/build/inline-constants.js";
import { separateStatics } from "./scripts/build/separate-statics.js";
import { clashesIn, shortenMembers } from "./scripts/build/short-names.js";
import { entries } from "./scripts/entries.js";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));

// One input for each entry point of the manifest. They are built together, so that they share one runtime.
const input = Object.fromEntries(entries.map(({ name, source }) => [name, source]));
const external = [/^node:/, ...Object.keys(manifest.peerDependencies)];

const output = (folder, format, extension, options) => ({
  dir: "dist",
  format,
  entryFileNames: `${folder}/[name].${extension}`,
  chunkFileNames: `${folder}/shared/[name].${extension}`,
  minifyInternalExports: false,
  generatedCode: "es2015",
  ...options,
});

// `Try.using` names the disposable types, which a consumer's own `lib` may leave out.
const banner = '/// <reference lib="esnext.disposable" />';

// The runtime and the root entry are one chunk, which every other entry imports.
const manualChunks = (id) => (/src.(runtime|effect)/.test(id) ? "core" : undefined);

/** What the core uses for each step or item, and other entry points import. */
const HOT = new Set(
  `act call fail flatMap map onCatch onExit outcome succeed UNIT Node CallContext tools trails isObject isThenable nodeOf
   checkFunction fromNode MORE ENDED STOP mayGoOn`.split(/\s+/),
);

/**
 * V8 reads an exported binding anew at each use, but treats a module's private constants as constant. So the core
 * exports copies of its hot bindings, which makes a chain of sync steps about a fifth faster.
 */
const exportCopies = {
  name: "export-copies",
  renderChunk(code, { name }, { format }) {
    if (name !== "core" || format !== "es") return null;
    const copy = (binding) => `const $${binding} = ${binding};`;
    const rewrite = (_, list) => {
      const exported = list.split(", ").map((each) => each.split(" as "));
      // Rollup tells two bindings of one name apart by a suffix such as `$1`.
      const isHot = (binding) => HOT.has(binding.replace(/\$\d+$/, ""));
      const names = exported.map(([binding, alias = binding]) => `${isHot(binding) ? "$" : ""}${binding} as ${alias}`);
      const copies = exported.map(([binding]) => binding).filter(isHot);
      return `${copies.map(copy).join("\n")}\nexport { ${names.join(", ")} };`;
    };
    // Only the last line changes, so the source map still holds.
    return { code: code.replace(/^export \{ (.*) \};$/m, rewrite), map: null };
  },
};

/**
 * Writes classes as constants, like functions. esbuild keeps an unused class that has a computed key, and with it all
 * that the class refers to: for Try, the whole runtime. So each such class is made by a call that is marked as pure.
 */
const pureClasses = {
  name: "pure-classes",
  renderChunk(code, _chunk, { format }) {
    if (format !== "es") return null;
    function rewrite(text, { id, body, start, end }) {
      const written = text.slice(start, end);
      const value = body.body.some(({ computed }) => computed) ? `/* @__PURE__ */ (() => ${written})()` : written;
      return `${text.slice(0, start)}const ${id.name} = ${value};${text.slice(end)}`;
    }
    const classes = this.parse(code).body.filter(({ type }) => type === "ClassDeclaration");
    // No line moves, so the source map still holds.
    return { code: classes.reduceRight(rewrite, code), map: null };
  },
};

/**
 * Drops the comments, which every import would have to read, and folds what a user's bundler may not. It keeps each
 * function and its name, for stack traces. A single "…" would make V8 hold a whole chunk at two bytes a character.
 * `switches` would merge the calls that stream/joined.ts keeps apart for speed. `unsafe_proto` only writes
 * `Object.prototype.toString` as `{}.toString`, and the like, which is the same function.
 */
const compact = terser({
  mangle: false,
  keep_classnames: true,
  compress: {
    inline: false,
    switches: false,
    reduce_funcs: false,
    lhs_constants: false,
    unsafe_proto: true,
    passes: 2,
  },
  format: { beautify: true, indent_level: 2, ascii_only: true, comments: false, preserve_annotations: true },
});

/** The bundled declarations would offer a class as a value even where the source exports only its type. */
const values = new Map();
const noteValues = {
  name: "note-values",
  renderChunk: (_code, { name, exports, isEntry }) => void (isEntry && values.set(name, exports)),
};
const typeOnlyExports = {
  name: "type-only-exports",
  renderChunk(code, { name, isEntry }) {
    if (!isEntry) return null;
    const mark = (each) => (values.get(name).includes(each.split(" as ").at(-1)) ? each : `type ${each}`);
    return code.replace(/(?<=^export \{ ).*(?= \})/gm, (list) => list.split(", ").map(mark).join(", "));
  },
};

/** Gives the script-tag build its entry, and reads the built ES modules with their maps, so that its own leads to src. */
const scriptEntry = {
  name: "script-entry",
  resolveId: (id) => (id === "script" ? resolve("dist/esm/script.js") : null),
  load: (id) =>
    id === resolve("dist/esm/script.js")
      ? 'export * from "./index.js"; export * from "./http.js";'
      : { code: readFileSync(id, "utf8"), map: readFileSync(`${id}.map`, "utf8") },
};

/** Shortens the internal members, once it is sure that nothing outside the library goes by their names. */
function shortenIfSafe(program) {
  const clashes = clashesIn(program).map(({ name, file }) => `${name} in ${file}`);
  if (clashes.length > 0) throw new Error(`Unsafe to shorten as internal-members.js lists them: ${clashes.join(", ")}`);
  return shortenMembers;
}
const transformers = {
  before: [{ type: "program", factory: inlineConstants }],
  after: [{ type: "program", factory: shortenIfSafe }, separateStatics, constantFunctions],
};

function onwarn(warning) {
  // Helper types stay private on purpose. The package tests emit a consumer's declarations to show that none is needed.
  if (warning.message.includes("private shared type exports")) return;
  // tryline/debug is imported for its effect, and so declares nothing.
  if (warning.code === "EMPTY_BUNDLE" && warning.names.join() === "debug") return;
  throw new Error(warning.message);
}

rmSync("dist", { recursive: true, force: true });

export default [
  {
    input,
    external,
    onwarn,
    plugins: [
      typescript({ noEmit: false, rootDir: "src", outDir: "dist", sourceMap: true, inlineSources: true, transformers }),
      compact,
      exportCopies,
      pureClasses,
      noteValues,
    ],
    output: [
      output("esm", "es", "js", { sourcemap: true, manualChunks }),
      output("cjs", "cjs", "cjs", { sourcemap: true, manualChunks, exports: "named" }),
    ],
  },
  {
    input,
    external,
    onwarn,
    plugins: [dts(), typeOnlyExports],
    output: [output("esm", "es", "d.ts", { banner }), output("cjs", "es", "d.cts", { banner })],
  },
  {
    input: "script",
    onwarn,
    // Consoles print an object by the name of its class.
    plugins: [scriptEntry, terser({ keep_classnames: true })],
    output: { file: manifest.unpkg, format: "iife", name: "tryline", generatedCode: "es2015", sourcemap: true },
  },
];
