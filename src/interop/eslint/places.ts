import type { SourceCode } from "eslint";
import { isUnrun, type StepTypes } from "./step-types.js";
import { callOf, isFunction, linked, methodOf, returnsOf, scopeOf, typeSyntaxOf } from "./syntax.js";
import type { Call, Node } from "./syntax.js";

// The callbacks of tryline that do not run a step that they return.

export interface Place {
  /** Which argument the callback is, where -1 is the last. */
  readonly argument: number;
  /** The method that does run it. */
  readonly instead?: string;
  /** Whether it takes a promise of a resource, so that `get()` is what to suggest. */
  readonly acquires?: true;
}

const PLACES = new Map<string | undefined, Place>([
  ["Try.of", { argument: 0 }],
  ["Try.awaited", { argument: 0 }],
  ["Try.combine", { argument: -1 }],
  ["Try.using", { argument: 0, acquires: true }],
  ["Try#map", { argument: 0, instead: "flatMap" }],
  ["Try#mapIf", { argument: 1, instead: "flatMapIf" }],
  ["Try#recover", { argument: -1, instead: "recoverWith" }],
  ["Try#mapFailure", { argument: -1, instead: "recoverWith" }],
  ["Try#mapFailureWith", { argument: 1, instead: "recoverWith" }],
  ["Try#getOrElseGet", { argument: 0, acquires: true }],
  ["Stream.using", { argument: 0, acquires: true }],
  ["Stream#map", { argument: 0, instead: "flatMap" }],
  ["transaction", { argument: 0, acquires: true }],
]);

/** Whose result is run if it is a step, and dropped if it is a Stream. */
const OBSERVERS = new Set<string | undefined>([
  ...["andThen", "peek", "onSuccess", "onFailure", "andFinally"].map((name) => `Try#${name}`),
  ...["peek", "forEach"].map((name) => `Stream#${name}`),
]);

export const isObserver = (call: Call, types: StepTypes): boolean => OBSERVERS.has(types.nameOf(call));

/** The place of a call that takes its callbacks' results as values, and those callbacks: several for a table of `recover`. */
export function placeOf(call: Call, types: StepTypes): (Place & { name: string; callbacks: Node[] }) | undefined {
  const name = types.nameOf(call);
  const place = PLACES.get(name);
  const given = place && call.arguments.at(place.argument);
  if (!name || !place || !given) return undefined;
  const callbacks =
    given.type === "ObjectExpression"
      ? given.properties.flatMap((each) => (each.type === "Property" ? [linked(each.value)] : []))
      : [linked(given)];
  return { ...place, name: name.replace(/.*#/, ""), callbacks };
}

/** Whether the code shows that the value of `call` is meant to be a step: it says so in a type, or runs it next. */
export function isNestedOnPurpose(call: Call, types: StepTypes, source: SourceCode): boolean {
  const holdsStep = (annotated: Node): boolean => {
    const type = isFunction(annotated) ? types.resultOf(types.of(annotated)) : types.of(annotated);
    const value = type && types.valueOf(types.resultOf(type) ?? types.awaited(type));
    return value !== undefined && types.kinds(value).some((kind) => kind === "eager" || isUnrun(kind));
  };
  if (typeSyntaxOf(call).typeArguments && holdsStep(call)) return true;

  const next = nextInChain(call);
  if (next && runsItsValue(next, source)) return true;
  let whole: Node = call;
  for (let link = next; link; link = nextInChain(link)) whole = link;
  const annotated = annotatedBy(whole, source);
  return annotated !== undefined && holdsStep(annotated);
}

/** The call of a method on `node`. */
function nextInChain(node: Node): Node | undefined {
  const next = node.parent?.parent;
  return next && methodOf(next)?.receiver === node ? next : undefined;
}

/** Whether it is such as `.flatMap((step) => step)` or `.flatMap((rows) => rows.toArray())`. */
function runsItsValue(call: Node, source: SourceCode): boolean {
  const { name, args: [callback] = [] } = methodOf(call) ?? {};
  if ((name !== "flatMap" && name !== "andThen") || !callback || !isFunction(callback)) return false;
  const [parameter] = callback.params;
  const isRootedThere = (node: Node): boolean => {
    const method = methodOf(node);
    if (method) return isRootedThere(method.receiver);
    return node.type === "Identifier" && parameter?.type === "Identifier" && node.name === parameter.name;
  };
  return returnsOf(callback, source).some(isRootedThere);
}

/** The variable or the function whose written type `node` has to meet. */
function annotatedBy(node: Node, source: SourceCode): Node | undefined {
  const { parent } = node;
  if (parent?.type === "VariableDeclarator") return typeSyntaxOf(parent.id).typeAnnotation && linked(parent.id);
  const scope = scopeOf(node);
  return isFunction(scope) && typeSyntaxOf(scope).returnType && returnsOf(scope, source).includes(node)
    ? scope
    : undefined;
}

/** Whether a generator is meant to give a step, by its own return type or by what is written around its `Try.gen`. */
export function givesStepOnPurpose(body: Node, types: StepTypes, source: SourceCode): boolean {
  if (typeSyntaxOf(body).returnType) return true;
  const call = callOf(body);
  return call !== undefined && isNestedOnPurpose(call, types, source);
}
