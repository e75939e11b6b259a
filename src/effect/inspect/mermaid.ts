import type { AnyStep } from "../step.js";
import type { AnyStream } from "../stream/stream.js";
import { graphOf, lineOf, outline, ROOM, type Branch, type Entry } from "./outline.js";

/** Mermaid draws no longer text than this, by default. */
const MAX_TEXT = 50_000;

/**
 * What Mermaid could read as syntax, HTML or Markdown: all but letters, digits and a little punctuation; `_`, `.` and
 * `-` outside a word; and the first letter of the words that it looks for even between quotes.
 */
const UNSAFE =
  /[^\p{L}\p{N} ()/:,…→_.-]|(?<![\p{L}\p{N}])[_.-]|[_.-](?![\p{L}\p{N}])|^ | $|s(?=tyle)|c(?=lassDef)|d(?=irection)|f(?=a\w?:)/gu;

const quote = (text: string): string => `"${text.replace(UNSAFE, (char) => `#${char.codePointAt(0) as number};`)}"`;

const arrowInto = ({ key }: Branch, from: string): string => (key ? `${from} -->|${quote(key)}|` : `${from} -->`);

function flowchart(root: readonly Entry[]): string {
  const lines = ["flowchart TD"];
  let count = 0;

  /** Draws a chain that the arrows in `open` lead to, and gives the arrows that leave it. */
  function draw(entries: readonly Entry[], open: string[]): string[] {
    for (const entry of entries) {
      const id = `n${++count}`;
      const { branches = [] } = entry;
      const text = quote(lineOf(entry));
      const shape = branches.length > 0 ? `{{${text}}}` : `[${text}]`;
      lines.push(`  ${id}${shape}`, ...open.map((arrow) => `  ${arrow} ${id}`));
      open = branches.flatMap((branch) => draw(branch.entries, [arrowInto(branch, id)]));
      if (open.length === 0) open = [`${id} ${entry.unknown ? "-.->" : "-->"}`];
    }
    return open;
  }

  draw(root, []);
  return lines.join("\n");
}

/** A chain as the source of a Mermaid flowchart, without running it. It shows what `toText` does, and labels stay text. */
export function toMermaid(step: AnyStep | AnyStream): string {
  const node = graphOf("toMermaid", step);
  for (let room = ROOM; ; room /= 2) {
    const text = flowchart(outline(node, room));
    if (text.length <= MAX_TEXT) return text;
  }
}
