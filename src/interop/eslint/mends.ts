import type { Rule, SourceCode } from "eslint";
import { isObserver, type Place } from "./places.js";
import type { Kind, StepTypes } from "./step-types.js";
import {
  callOf,
  isFunction,
  linked,
  methodOf,
  scopeOf,
  typeSyntaxOf,
  variableAt,
  type Call,
  type Node,
} from "./syntax.js";

type Suggestions = Rule.SuggestionReportDescriptor[];

export const MENDS = {
  addYield: "Run it with yield*.",
  addGet: "Run it with get().",
  addReturn: "Return it.",
  useInstead: "Use {{instead}}.",
  flatten: "Run it with a flatMap after this.",
};

/** Expressions that need no parentheses before a dot. */
const TIGHT = new Set(["Identifier", "CallExpression", "MemberExpression", "NewExpression", "ThisExpression"]);

/** Where `yield*` may stand without parentheses. */
const LOOSE = new Set(["ExpressionStatement", "ReturnStatement", "VariableDeclarator", "IfStatement"]);

/** Writes the suggestions of `no-unrun-step`. Each gives none where it could not be sure of code that compiles. */
export class Mends {
  constructor(
    private readonly types: StepTypes,
    private readonly source: SourceCode,
  ) {}

  /** Runs `node` where it stands, in place of `replaced`: by `yield*` in a step generator, or else by `await` and `get()`. */
  run(node: Node, replaced = node, ending = "toArray()"): Suggestions {
    const kinds = this.#kinds(node);
    if (kinds.every((kind) => kind === "Stream")) {
      return this.#runText(`${this.#tight(node)}.${ending}`, replaced, true);
    }
    if (kinds.includes("Stream") || kinds.includes("plain") || !this.#isSure(node)) return [];
    const isTry = kinds.every((kind) => kind === "Try");
    return this.#runText(this.#tight(node), replaced, isTry);
  }

  /** For a step or a Stream whose value nobody wants. */
  dropped(node: Node): Suggestions {
    return [...this.run(node, node, "forEach(() => {})"), ...this.#returned(node)];
  }

  /** Runs an array of steps, in place of `replaced`. */
  all(steps: Node, replaced: Node): Suggestions {
    const item = this.types.itemOf(this.types.of(steps));
    if (!item || !this.#seesTry(steps) || !areSteps(this.types.kinds(item))) return [];
    return this.#runText(`Try.all(${this.source.getText(steps)})`, replaced, true);
  }

  /** Turns `items.forEach(callback)` into `Try.forEach`. */
  forEach(call: Call): Suggestions {
    const { name, receiver, args: [callback, ...more] = [] } = methodOf(call) ?? {};
    if (name !== "forEach" || !receiver || !callback || more.length > 0) return [];
    const isArray = this.types.itemOf(this.types.of(receiver)) && this.#isSure(receiver);
    if (!isArray || !this.#seesTry(call) || !areSteps(this.#resultKinds(callback))) return [];
    return this.#runText(`Try.forEach(${this.source.getText(receiver)}, ${this.source.getText(callback)})`, call, true);
  }

  /** For `returned`, which one of the `callbacks` of `call` gives as a value. */
  value(call: Call, place: Place & { name: string; callbacks: Node[] }, returned: Node): Suggestions {
    if (place.acquires) {
      const isTry = this.#kinds(returned).every((kind) => kind === "Try") && this.#isSure(returned);
      return isTry ? [replace("addGet", returned, `${this.#tight(returned)}.get()`)] : [];
    }
    const method = methodOf(call);
    const kinds = place.callbacks.flatMap((callback) => this.#resultKinds(callback));
    const ofStream = this.#kinds(call).includes("Stream");
    if (!method || !areSteps(ofStream ? kinds.filter((kind) => kind !== "Stream") : kinds)) return [];
    if (place.instead) return [replace("useInstead", method.key, place.instead, { instead: place.instead })];
    return [{ messageId: "flatten", fix: (fixer) => fixer.insertTextAfter(call, ".flatMap((step) => step)") }];
  }

  #runText(step: string, replaced: Node, isTry: boolean): Suggestions {
    const scope = scopeOf(replaced);
    const parent = replaced.parent?.type ?? "";
    if (this.types.isStepGenerator(scope)) {
      return [replace("addYield", replaced, LOOSE.has(parent) ? `yield* ${step}` : `(yield* ${step})`)];
    }
    const canAwait = isFunction(scope) ? scope.async : scope.type === "Program" && scope.sourceType === "module";
    return isTry && canAwait ? [replace("addGet", replaced, `await ${step}.get()`)] : [];
  }

  /** Returns a function's last statement, if nothing there could run it and somebody may want its result. */
  #returned(node: Node): Suggestions {
    const scope = scopeOf(node);
    if (!isFunction(scope) || scope.async || scope.generator || scope.body.type !== "BlockStatement") return [];
    const isLast = scope.body.body.at(-1) === node.parent;
    const call = callOf(scope)?.call;
    const isWanted = (call && isObserver(call, this.types)) === true || !this.types.isResultUnwanted(scope);
    const isFree = isWanted && !typeSyntaxOf(scope).returnType;
    return isLast && isFree ? [replace("addReturn", node, `return ${this.source.getText(node)}`)] : [];
  }

  /** The kinds of what a callback gives, where `undefined` counts as plain. */
  #resultKinds(callback: Node): Kind[] {
    const result = this.types.resultOf(this.types.of(callback));
    const awaited = result && this.types.awaited(result);
    if (!awaited || this.types.mayBeMissing(awaited)) return ["plain"];
    return this.types.kinds(awaited);
  }

  #kinds(node: Node): Kind[] {
    return this.types.kinds(this.types.of(node));
  }

  #isSure(node: Node): boolean {
    return !this.types.mayBeMissing(this.types.of(node));
  }

  #seesTry(node: Node): boolean {
    const [name] = variableAt(node, "Try", this.source)?.identifiers ?? [];
    return name !== undefined && this.types.has(this.types.of(linked(name)), "gen");
  }

  #tight(node: Node): string {
    const text = this.source.getText(node);
    return TIGHT.has(node.type) ? text : `(${text})`;
  }
}

const areSteps = (kinds: Kind[]): boolean => kinds.every((kind) => kind !== "plain" && kind !== "Stream");

const replace = (messageId: keyof typeof MENDS, node: Node, text: string, data = {}): Suggestions[number] => ({
  messageId,
  data,
  fix: (fixer) => fixer.replaceText(node, text),
});
