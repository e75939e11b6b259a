import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { build } from "esbuild";
import { entries } from "../../scripts/entries.js";
import { ENTRIES } from "./expected.js";
import { attempt, PEERS, project, run } from "./packed.js";

const PEER_OF = { rxjs: "rxjs", monads: "rxjs", otel: "@opentelemetry/api", bullmq: "bullmq", undici: "undici" };

const FORMATS = {
  ESM: { extension: "mjs", flag: "--input-type=module", load: "await import" },
  CommonJS: { extension: "cjs", flag: "--input-type=commonjs", load: "require" },
};

for (const [format, { extension, flag, load }] of Object.entries(FORMATS)) {
  describe(`the packed entry points as ${format}`, () => {
    let alone;
    before(async () => (alone = await project()));

    it("all load, and share one runtime", async () => {
      const dir = await project({ links: PEERS });
      expect(JSON.parse(await run(dir, process.execPath, `entries.${extension}`))).to.eql(ENTRIES);
      const program = readFileSync(join(dir, "entries.js"), "utf8");
      for (const { specifier } of entries) expect(program).to.include(`load("${specifier}")`);
    });

    it("load with no peer installed, but for those that bridge one", async () => {
      expect(readdirSync(join(alone, "node_modules")).filter((name) => !name.startsWith("."))).to.eql(["tryline"]);
      const loads = entries.filter(({ name }) => !PEER_OF[name]).map(({ specifier }) => `${load}("${specifier}");`);
      await run(alone, process.execPath, flag, "-e", loads.join(""));
    });

    it("name the peer that is missing", async () => {
      for (const [name, peer] of Object.entries(PEER_OF)) {
        const { stderr } = await attempt(alone, process.execPath, flag, "-e", `${load}("tryline/${name}")`);
        expect(stderr).to.match(new RegExp(`Cannot find (package|module) '${peer}'`));
      }
    });

    it("import only their own peer, and Node's modules only in /node, /bullmq and /undici", async () => {
      for (const { name } of entries) {
        const file = join(alone, "node_modules/tryline/dist", format === "ESM" ? `esm/${name}.js` : `cjs/${name}.cjs`);
        const options = { bundle: true, packages: "external", platform: "neutral", metafile: true, write: false };
        const { metafile } = await build({ entryPoints: [file], ...options });
        const outside = Object.values(metafile.inputs)
          .flatMap(({ imports }) => imports.filter(({ external }) => external).map(({ path }) => path))
          .filter((path) => !(path.startsWith("node:") && ["node", "bullmq", "undici"].includes(name)));
        expect([...new Set(outside)], name).to.eql(PEER_OF[name] ? [PEER_OF[name]] : []);
      }
    });
  });
}
