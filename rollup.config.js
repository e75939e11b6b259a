import { existsSync, readFileSync, rmSync } from "node:fs";
import typescript from "@rollup/plugin-typescript";
import { dts } from "rollup-plugin-dts";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));

// One input for each entry point of the manifest. They are built together, so that they share one runtime.
const input = Object.fromEntries(
  Object.keys(manifest.exports)
    .filter((path) => !path.endsWith(".json"))
    .map((path) =>
      path === "." ? ["index", "src/index.ts"] : [path.slice(2), `src/interop/${path.slice(2)}/index.ts`],
    )
    .filter(([, file]) => existsSync(file)),
);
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

function onwarn(warning) {
  // Helper types stay private on purpose. The package tests emit a consumer's declarations to show that none is needed.
  if (warning.message.includes("private shared type exports")) return;
  throw new Error(warning.message);
}

rmSync("dist", { recursive: true, force: true });

export default [
  {
    input,
    external,
    onwarn,
    plugins: [typescript({ noEmit: false, rootDir: "src", outDir: "dist", sourceMap: true, inlineSources: true })],
    output: [output("esm", "es", "js", { sourcemap: true }), output("cjs", "cjs", "cjs", { sourcemap: true })],
  },
  {
    input,
    external,
    onwarn,
    plugins: [dts()],
    output: [output("esm", "es", "d.ts", { banner }), output("cjs", "es", "d.cts", { banner })],
  },
];
