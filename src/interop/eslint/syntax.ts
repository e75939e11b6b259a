import type { Rule, SourceCode } from "eslint";

// What can be told from the shape of the code, without its types.

export type Node = Rule.Node;
type NodeOf<Type extends Node["type"]> = Extract<Node, { type: Type }>;
export type Call = NodeOf<"CallExpression">;
export type FunctionNode = NodeOf<"ArrowFunctionExpression" | "FunctionExpression" | "FunctionDeclaration">;

/** ESLint gives every node a parent, but types a node's children without one. */
export const linked = (child: object): Node => child as Node;

/** What typescript-eslint's parser adds to a node. */
export const typeSyntaxOf = (node: object): { typeArguments?: object; typeAnnotation?: object; returnType?: object } =>
  node;

const FUNCTIONS = new Set(["ArrowFunctionExpression", "FunctionExpression", "FunctionDeclaration"]);
export const isFunction = (node: Node): node is FunctionNode => FUNCTIONS.has(node.type);

/** These have the value of their `expression`. */
const WRAPPERS = new Set(["ChainExpression", "TSNonNullExpression", "TSSatisfiesExpression"]);

/** The expressions whose value `node` may have: both arms of a `?:`, and the like. */
export function branchesOf(node: Node): Node[] {
  if (WRAPPERS.has(node.type)) return branchesOf(linked((node as NodeOf<"ChainExpression">).expression));
  if (node.type === "ConditionalExpression") return [node.consequent, node.alternate].map(linked).flatMap(branchesOf);
  if (node.type === "SequenceExpression") return node.expressions.slice(-1).map(linked).flatMap(branchesOf);
  if (node.type !== "LogicalExpression") return [node];
  return (node.operator === "&&" ? [node.right] : [node.left, node.right]).map(linked).flatMap(branchesOf);
}

/** The expressions that a function may return. */
export function returnsOf(callback: FunctionNode, source: SourceCode): Node[] {
  function search(node: Node): Node[] {
    if (isFunction(node)) return [];
    if (node.type === "ReturnStatement") return node.argument ? branchesOf(linked(node.argument)) : [];
    const fields = node as unknown as Record<string, Node | (Node | null)[] | null | undefined>;
    const children = (source.visitorKeys[node.type] ?? []).flatMap((key) => fields[key]);
    return children.flatMap((child) => (child ? search(child) : []));
  }
  const body = linked(callback.body);
  return body.type === "BlockStatement" ? search(body) : branchesOf(body);
}

/** The function, class body or program whose `await` and `yield` rules hold at `node`. */
export function scopeOf(node: Node): Node {
  const { parent } = node;
  if (!parent) return node;
  return isFunction(parent) || parent.type === "ClassBody" ? parent : scopeOf(parent);
}

/** The parts of `receiver.name(…)`. */
export function methodOf(node: Node): { receiver: Node; name: string; key: Node; args: Node[] } | undefined {
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return undefined;
  const { object, property, computed } = node.callee;
  if (computed || property.type !== "Identifier") return undefined;
  return { receiver: linked(object), name: property.name, key: linked(property), args: node.arguments.map(linked) };
}

/** The call that has `node` as an argument. */
export function callOf(node: Node): Call | undefined {
  const call = node.parent;
  return call?.type === "CallExpression" && call.arguments.map(linked).includes(node) ? call : undefined;
}

const COMBINATORS = new Set(["all", "allSettled", "any", "race"]);

/** The argument of `Promise.all` and its like. */
export function combinedBy(node: Node): Node | undefined {
  const method = methodOf(node);
  const isPromise = method?.receiver.type === "Identifier" && method.receiver.name === "Promise";
  return isPromise && COMBINATORS.has(method.name) ? method.args[0] : undefined;
}

/** The variable that `name` means at `node`. */
export function variableAt(node: Node, name: string, source: SourceCode): Variable | undefined {
  for (let scope: Scope | null = source.getScope(node); scope; scope = scope.upper) {
    const variable = scope.set.get(name);
    if (variable) return variable;
  }
  return undefined;
}
type Scope = ReturnType<SourceCode["getScope"]>;
type Variable = Scope["variables"][number];

/** Listeners that call `visit` for each expression whose value goes nowhere. */
export const onDiscarded = (visit: (node: Node) => void): Rule.RuleListener => ({
  ExpressionStatement: ({ expression }) => branchesOf(linked(expression)).forEach(visit),
  SequenceExpression: ({ expressions }) => expressions.slice(0, -1).map(linked).flatMap(branchesOf).forEach(visit),
});
