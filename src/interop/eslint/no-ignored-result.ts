import type { Rule, SourceCode } from "eslint";
import { StepTypes } from "./step-types.js";
import { branchesOf, combinedBy, isFunction, linked, methodOf, onDiscarded, returnsOf } from "./syntax.js";
import { variableAt, type FunctionNode, type Node } from "./syntax.js";

/** These tell of a chain's latest run, which is another way to read its result. */
const STATUS_METHODS = new Set(["isSuccess", "isFailure", "getCause"]);

/** The calls of a method named `run` whose results go unread if the value of `node` does. */
function runsIn(node: Node, source: SourceCode): Node[] {
  const inAll = (nodes: readonly (object | null | undefined)[]): Node[] =>
    nodes.flatMap((each) => (each ? branchesOf(linked(each)) : [])).flatMap((each) => runsIn(each, source));
  const inResultOf = (callback: Node | undefined): Node[] =>
    callback && isFunction(callback) ? inAll(returnsOf(callback, source)) : [];

  if (node.type === "AwaitExpression" || node.type === "SpreadElement") return inAll([node.argument]);
  if (node.type === "ArrayExpression") return inAll(node.elements);
  const method = methodOf(node);
  const [first] = method?.args ?? [];
  switch (method?.name) {
    case "run":
      return [node];
    case "map":
      return inResultOf(first);
    case "catch":
    case "finally":
      return inAll([method.receiver]);
    case "then": {
      const ignoresValue = first && isFunction(first) && first.params.length === 0;
      return [...(ignoresValue ? inAll([method.receiver]) : []), ...inResultOf(first)];
    }
    default:
      return inAll([combinedBy(node)]);
  }
}

/** Whether `chain` is a variable that is asked for its status somewhere. */
function isAsked(chain: Node, source: SourceCode): boolean {
  if (chain.type !== "Identifier") return false;
  const { references = [] } = variableAt(chain, chain.name, source) ?? {};
  return references.some(({ identifier }) => {
    const call = linked(identifier).parent?.parent;
    return call && STATUS_METHODS.has(methodOf(call)?.name ?? "");
  });
}

export const noIgnoredResult: Rule.RuleModule = {
  meta: {
    type: "problem",
    docs: { description: "Disallow a run() whose result nobody reads", recommended: true },
    hasSuggestions: true,
    schema: [],
    messages: {
      ignored: "run() never rejects, so a failure here is lost. Read its result, or use get().",
      useGet: "Use get(), which rejects with the failure.",
    },
  },
  create(context) {
    const types = new StepTypes(context);
    const source = context.sourceCode;

    function report(run: Node): void {
      const method = methodOf(run);
      if (!method || run.type !== "CallExpression" || types.nameOf(run) !== "Try#run") return;
      if (isAsked(method.receiver, source)) return;
      const fix: Rule.ReportFixer = (fixer) => fixer.replaceText(method.key, "get");
      context.report({ node: method.key, messageId: "ignored", suggest: [{ messageId: "useGet", fix }] });
    }

    function callback(node: FunctionNode): void {
      const runs = returnsOf(node, source).flatMap((each) => runsIn(each, source));
      if (runs.length > 0 && types.isResultUnwanted(node)) runs.forEach(report);
    }

    return {
      ...onDiscarded((node) => runsIn(node, source).forEach(report)),
      ArrowFunctionExpression: callback,
      FunctionExpression: callback,
    };
  },
};
