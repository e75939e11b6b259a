import { readFileSync } from "node:fs";
import { expect } from "chai";
import { formatRow, parseRow, PREFIX } from "../../../src/interop/bullmq/checkpoints/format.js";

// The sample stands for jobs that are in users' queues, so it never changes. test/integration/checkpoints.test.js resumes it.

describe("the stored format of checkpoints", () => {
  it("reads every row of version 1, and writes it the same", () => {
    const sample = readFileSync(new URL("samples/version-1.txt", import.meta.url), "utf8");
    const rows = sample.split("\n").filter((row) => row.startsWith(PREFIX));
    expect(rows).to.have.length(9);
    for (const row of rows) {
      const { version, attempt, ...change } = parseRow(row);
      expect([version, formatRow(attempt, change)]).to.eql([1, row]);
    }
  });

  it("says what is wrong with a row", () => {
    const row = (fields) => JSON.stringify({ version: 1, attempt: 1, kind: "done", key: "a", ...fields });
    const cases = [
      [row().slice(0, -1), "it is not JSON"],
      ["", "it is not JSON"],
      ["[]", "it is not a JSON object"],
      [row({ version: 2, kind: "new" }), "its format version is 2"],
      [row({ version: undefined }), "its format version is undefined"],
      [row({ kind: "constructor" }), 'its kind is "constructor"'],
      [row({ attempt: 0 }), 'its field "attempt" is 0'],
      [row({ key: undefined }), 'its field "key" is undefined'],
      [row({ inner: [1] }), 'its field "inner"'],
      [row({ kind: "undone" }), 'its field "keys"'],
      [row({ valxe: 1 }), 'it has the unknown field "valxe"'],
    ];
    for (const [json, why] of cases) expect(() => parseRow(`${PREFIX} ${json}`), json).to.throw(why);
  });
});
