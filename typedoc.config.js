import { exporting } from "./scripts/entries.js";

export default {
  entryPoints: exporting.map(({ source }) => source),
  out: "reference",
  readme: "none",
  plugin: ["./scripts/typedoc-plugin.js"],
  excludeInternal: true,
  excludeExternals: true,
  disableSources: true,
  // Helper types are private on purpose. The reports in api/ show them.
  validation: { notExported: false },
  treatWarningsAsErrors: true,
};
