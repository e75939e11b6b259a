import { join } from "node:path";
import { RuleTester } from "eslint";
import ts from "typescript";
import tseslint from "typescript-eslint";
import { expect } from "chai";
import { rules } from "tryline/eslint";
import { ROOT } from "../../support/helpers.js";

const PROJECT = join(ROOT, "test/interop/eslint/project");
const filename = join(PROJECT, "linted.ts");

const PRELUDE = `
import { fail, left, maybe, none, reader, right, Stream, tell, transaction, Try } from "tryline";
import type { Either, Settled, Step } from "tryline";
import { http } from "tryline/http";
declare function save(id: number): Try<string>;
declare function later(id: number): Promise<Try<string>>;
declare function allowed(): Try<boolean>;
declare function parse(id: number): Either<string, number>;
declare const one: Try<number, RangeError & { name: "RangeError" }>;
declare const perhaps: Try<number> | undefined;
declare const rows: Stream<number>;
declare const ids: number[];
declare const flag: boolean;`;

const program = (lines) => [PRELUDE, ...lines].join("\n");
const FIRST_LINE = PRELUDE.split("\n").length + 1;

const parserOptions = { project: true, tsconfigRootDir: PROJECT, disallowAutomaticSingleRunInference: true };
const tester = new RuleTester({ languageOptions: { parser: tseslint.parser, parserOptions } });

/** The compiler's complaints about a program. */
function diagnose(code) {
  const { options } = ts.getParsedCommandLineOfConfigFile(join(PROJECT, "tsconfig.json"), {}, ts.sys);
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => (join(path) === filename ? code : ts.sys.readFile(path));
  const compiled = ts.createProgram([filename], options, host);
  return ts
    .getPreEmitDiagnostics(compiled, compiled.getSourceFile(filename))
    .map(
      ({ messageText, start }) => `${code.slice(start, start + 60)}: ${ts.flattenDiagnosticMessageText(messageText)}`,
    );
}

/**
 * Tests a rule. `valid` has lines of code by title. `invalid` has rows by title: a line, its message, and what each
 * suggestion changes in it, as `[from, to]`. The valid and the mended lines must compile, and raise no alarm.
 */
export function testRule(name, { valid, invalid }) {
  const mended = Object.values(invalid)
    .flat()
    .flatMap(([line, , ...changes]) => changes.map(([from, to]) => line.replace(from, to)));
  const clean = { ...valid, "what the suggestions give": mended };
  const blocks = (lines) => lines.map((line) => `{ ${line} }`);

  tester.run(name, rules[name], {
    valid: Object.entries(clean).map(([title, lines]) => ({ name: title, filename, code: program(blocks(lines)) })),
    invalid: Object.entries(invalid).map(([title, rows]) => {
      const lines = blocks(rows.map(([line]) => line));
      const errors = rows.map(([, messageId, ...changes], index) => ({
        messageId,
        line: FIRST_LINE + index,
        suggestions: changes.map(([from, to, messageId]) => ({
          messageId,
          output: program(lines.with(index, lines[index].replace(from, to))),
        })),
      }));
      return { name: title, filename, code: program(lines), errors };
    }),
  });

  describe(name, () => {
    it("has valid cases and suggestions that compile", () => {
      expect(diagnose(program(blocks(Object.values(clean).flat())))).to.eql([]);
    });
  });
}
