import { clip, isObject, type Node } from "../../runtime/index.js";
import { checkStep, isPlainObject } from "../arguments.js";
import type { Branches } from "../operators/concurrent.js";
import { flowOf } from "../stream/sink.js";
import { labelOf, MAX_LABEL } from "./label.js";
import { counted, oneLine } from "./line.js";

/** One step of a chain, as it is printed. */
export interface Entry {
  readonly label: string;
  /** Whether it goes on with steps that exist only once it runs. */
  readonly unknown?: boolean;
  readonly branches?: readonly Branch[] | undefined;
}

/** A chain in the order that it runs, with its key if it came in a record. */
export interface Branch {
  readonly key?: string | undefined;
  readonly entries: readonly Entry[];
}

/** About how many steps are printed in all. It keeps a flowchart under Mermaid's limit of 500 edges. */
export const ROOM = 200;
const MAX_BRANCHES = 20;
const MAX_NESTING = 12;
/** Each end of a long chain gets one part in this many of the room that is left. */
const ROOM_PARTS = 6;

/** The operators that go on with steps which exist only once they run. */
const STEP_MAKERS = /* @__PURE__ */ new Set<string | undefined>([
  "flatMap",
  "flatMapIf",
  "recoverWith",
  "gen",
  "forEach",
  "using",
  "cache",
  "transaction",
  "batched",
  "Stream.paginate",
  "Stream.using",
]);

/** The last node of a step or a Stream. */
export const graphOf = (where: string, step: unknown): Node => flowOf(step) ?? checkStep(where, "step", step);

const branchesOf = ({ detail }: Node): Branches | undefined =>
  isObject(detail) && Array.isArray(detail.nodes) ? (detail as unknown as Branches) : undefined;

/** Like `labelOf`, with the names in a table of handlers. */
function fullLabelOf(node: Node): string {
  const { name, detail } = node;
  const isTable = name?.startsWith("recover") && isPlainObject(detail);
  return oneLine(isTable ? `${name}(${clip(Object.keys(detail).join(", "), MAX_LABEL)})` : labelOf(node));
}

/** The nodes that the user wrote, first to last. A chain that has none is shown by its last node. */
function chainOf(last: Node): Node[] {
  const nodes: Node[] = [];
  for (let node: Node | undefined = last; node; node = node.source) if (node.name) nodes.push(node);
  return nodes.length > 0 ? nodes.reverse() : [last];
}

/**
 * What to print of a graph, in about `room` steps. A chain takes its room before its branches do, so the outer shape
 * is the last thing to be cut. Only branches recurse, and no deeper than `MAX_NESTING`.
 */
export function outline(root: Node, room: number): readonly Entry[] {
  function entriesOf(last: Node, nesting: number): Entry[] {
    const nodes = chainOf(last);
    const atEachEnd = Math.max(1, Math.floor(room / ROOM_PARTS));
    const between = nodes.length - 2 * atEachEnd;
    // A single step takes no more room than the line that would stand for it.
    const isCut = between > 1;
    const shown = isCut ? [...nodes.slice(0, atEachEnd), ...nodes.slice(-atEachEnd)] : nodes;
    // A step with branches pays at once for the line that may have to stand for them.
    room -= shown.length + shown.filter(branchesOf).length + (isCut ? 1 : 0);
    const entries = shown.map((node) => entryOf(node, nesting));
    if (isCut) entries.splice(atEachEnd, 0, { label: `… ${between} more steps` });
    return entries;
  }

  function entryOf(node: Node, nesting: number): Entry {
    const { nodes = [], keys } = branchesOf(node) ?? {};
    const branches: Branch[] = [];
    for (const [index, branch] of nodes.entries()) {
      if (room <= 0 || index === MAX_BRANCHES || nesting === MAX_NESTING) {
        branches.push({ entries: [{ label: `… ${counted(nodes.length - index, "more branch", "more branches")}` }] });
        break;
      }
      const key = keys?.[index];
      branches.push({ key: key && oneLine(clip(key, MAX_LABEL)), entries: entriesOf(branch, nesting + 1) });
    }
    return { label: fullLabelOf(node), unknown: STEP_MAKERS.has(node.name), branches };
  }

  return entriesOf(root, 0);
}

/** An entry's own line. */
export const lineOf = ({ label, unknown }: Entry): string => (unknown ? `${label} → unknown` : label);
