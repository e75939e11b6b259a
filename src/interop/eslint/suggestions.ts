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

export const SUGGESTIONS = {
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
export class Suggester {
  constructor(
    private readonly types: StepTypes,
    private readonly source: SourceCode,
  ) {}

  /** Runs `node` where it stands, in place of `replaced`: by `yield*` in a step generator, or else by `await` and `get()`. */
  run(node: Node, replaced = node, ending = "toArray()"): Suggestions {
    const kinds = this.#kinds(node);
    if (kinds.every((kind) => kind === "Stream")) {
      return this.#runTry(`${this.#tight(node)}.${ending}`, replaced);
    }
    if (kinds.includes("Stream") || kinds.includes("plain") || !this.#isSure(node)) return [];
    const isTry = kinds.every((kind) => kind === "Try");
    return isTry ? this.#runTry(this.#tight(node), replaced) : this.#yield(this.#tight(node), replaced);
  }

  /** For a step or a Stream whose value nobody wants. */
  dropped(node: Node): Suggestions {
    return [...this.run(node, node, "forEach(() => {})"), ...this.#returned(node)];
  }

  /** Runs an array of steps, in place of `replaced`. */
  all(steps: Node, replaced: Node): Suggestions {
    const item = this.types.itemOf(this.types.of(steps));
    if (!item || !this.#seesTry(steps) || !areSteps(this.types.kinds(item))) return [];
    return this.#runTry(`Try.all(${this.source.getText(steps)})`, replaced);
  }

  /** Turns `items.forEach(callback)` into `Try.forEach`. */
  forEach(call: Call): Suggestions {
    const { name, receiver, args: [callback, ...more] = [] } = methodOf(call) ?? {};
    if (name !== "forEach" || !receiver || !callback || more.length > 0) return [];
    const isArray = this.types.itemOf(this.types.of(receiver)) && this.#isSure(receiver);
    if (!isArray || !this.#seesTry(call) || !areSteps(this.#resultKinds(callback))) return [];
    return this.#runTry(`Try.forEach(${this.source.getText(receiver)}, ${this.source.getText(callback)})`, call);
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

  /** Any step can be run by `yield*`, in a step generator. */
  #yield(step: string, replaced: Node): Suggestions {
    if (!this.types.isStepGenerator(scopeOf(replaced))) return [];
    const isLoose = LOOSE.has(replaced.parent?.type ?? "");
    return [replace("addYield", replaced, isLoose ? `yield* ${step}` : `(yield* ${step})`)];
  }

  /** A Try can also be run by `get()`, where that can be awaited. */
  #runTry(step: string, replaced: Node): Suggestions {
    const scope = scopeOf(replaced);
    if (this.types.isStepGenerator(scope)) return this.#yield(step, replaced);
    const canAwait = isFunction(scope) ? scope.async : scope.type === "Program" && scope.sourceType === "module";
    return canAwait ? [replace("addGet", replaced, `await ${step}.get()`)] : [];
  }

  /** Returns a function's last statement, if nothing there could run it and somebody may want its result. */
  #returned(node: Node): Suggestions {
    const scope = scopeOf(node);
    if (!isFunction(scope) || scope.async || scope.generator || scope.body.type !== "BlockStatement") return [];
    const isLast = scope.body.body.at(-1) === node.parent;
    const call = callOf(scope);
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

const replace = (messageId: keyof typeof SUGGESTIONS, node: Node, text: string, data = {}): Suggestions[number] => ({
  messageId,
  data,
  fix: (fixer) => fixer.replaceText(node, text),
});
