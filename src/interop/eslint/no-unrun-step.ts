import type { Rule } from "eslint";
import type ts from "typescript";
import { Suggester, SUGGESTIONS } from "./suggestions.js";
import { givesStepOnPurpose, isNestedOnPurpose, isObserver, placeOf } from "./places.js";
import { isUnrun, StepTypes } from "./step-types.js";
import { branchesOf, callOf, combinedBy, isFunction, linked, methodOf, onDiscarded } from "./syntax.js";
import { returnsOf, scopeOf, type Call, type Node } from "./syntax.js";

const MESSAGES = {
  dropped: "This {{what}} is never run. Run it, return it or yield* it.",
  droppedAll: "These steps are never run. Give them to Try.all, and run that.",
  unwanted: "This {{what}} is never run: the caller ignores what this callback returns.",
  awaited: "await does not run a {{what}}, and gives it back as it is.",
  awaitedAll: "A promise does not run the steps that it is given. Use Try.all or its like.",
  condition: "This {{what}} is not run, so the condition is always true.",
  missingYield: "This {{what}} is missing its yield*, so it has no effect.",
  missingStar: "Write yield* rather than yield.",
  returned: "The generator succeeds with this {{what}} itself as its value. Write return yield*.",
  asValue: "{{name}} takes this {{what}} itself as its result, and does not run it.",
};

/** A call of one of these gives an item that its caller means to be rid of. */
const REMOVERS = new Set(["pop", "shift"]);

/** Something that a callback gives: an expression of its own, or the callback itself if it is only named here. */
interface Given {
  readonly node: Node;
  readonly type: ts.Type;
}

/** The checks of one file. */
class Checks {
  readonly #context: Rule.RuleContext;
  readonly #types: StepTypes;
  readonly #suggest: Suggester;

  constructor(context: Rule.RuleContext) {
    this.#context = context;
    this.#types = new StepTypes(context);
    this.#suggest = new Suggester(this.#types, context.sourceCode);
  }

  discarded(node: Node): void {
    if (this.#isKept(node)) return;
    const type = this.#types.of(node);
    const inGenerator = (): boolean => this.#types.isStepGenerator(scopeOf(node));
    if (this.#isUnrun(this.#types.awaited(type))) {
      this.#report(node, inGenerator() ? "missingYield" : "dropped", type, this.#suggest.dropped(node));
    } else if (node.type === "CallExpression" && this.#types.isFailure(type) && inGenerator()) {
      this.#report(node, "missingYield", type, this.#suggest.run(node));
    } else if ((node.type === "ArrayExpression" || methodOf(node)?.name === "map") && this.#holdsUnrun(type)) {
      this.#report(node, "droppedAll", type, this.#suggest.all(node, node));
    }
  }

  /** `void promise` lets it run in the background, and `void step` only looks as if it did. `void keep(step)` is a choice. */
  voided(node: Node, operand: Node): void {
    const type = this.#types.of(operand);
    if (operand.type !== "CallExpression" || !this.#isUnrun(type)) return;
    if (this.#isKept(operand) || this.#takesStep(operand)) return;
    this.#report(
      node,
      "dropped",
      type,
      node.parent?.type === "ExpressionStatement" ? this.#suggest.run(operand, node) : [],
    );
  }

  awaited(node: Node, operand: Node): void {
    if (!this.#isAwaitedInVain(operand)) return;
    this.#report(node, "awaited", this.#types.of(operand), this.#suggest.run(operand, node));
  }

  condition(node: Node): void {
    if (node.type !== "CallExpression" || !this.#types.tracksNull) return;
    const type = this.#types.of(node);
    if (this.#types.mayBeMissing(type) || !this.#isUnrun(type) || !this.#types.kinds(type).every(isUnrun)) return;
    this.#report(node, "condition", type, this.#suggest.run(node));
  }

  yielded(node: Node, operand: Node): void {
    const type = this.#types.of(operand);
    if (!this.#types.has(type, "~step") || !this.#types.isStepGenerator(scopeOf(node))) return;
    const keyword = this.#context.sourceCode.getFirstToken(node) ?? node;
    this.#report(node, "missingStar", type, [
      { messageId: "addYield", fix: (fixer) => fixer.insertTextAfter(keyword, "*") },
    ]);
  }

  /** In a step generator, a step that is given a name and never used was meant to be run. */
  declared(declarator: Node, value: Node): void {
    const [variable] = this.#context.sourceCode.getDeclaredVariables(declarator);
    if (value.type !== "CallExpression" || variable?.references.some((each) => each.isRead())) return;
    const type = this.#types.of(value);
    if (!this.#isUnrun(type) || this.#isKept(value) || !this.#types.isStepGenerator(scopeOf(value))) return;
    this.#report(value, "missingYield", type, this.#suggest.run(value));
  }

  generator(body: Node): void {
    if (!this.#types.isStepGenerator(body) || !isFunction(body)) return;
    const given = this.#givenBy(body);
    const onlyFails = given.every(({ type }) => this.#types.isFailure(type));
    const mistaken = onlyFails ? given : this.#mistakenForSteps(given);
    if (mistaken.length === 0 || givesStepOnPurpose(body, this.#types, this.#context.sourceCode)) return;
    for (const { node, type } of mistaken) this.#report(node, "returned", type, this.#suggest.run(node));
  }

  call(call: Call): void {
    this.#combined(call);
    const place = placeOf(call, this.#types);
    if (!place) return this.#namedGenerator(call);
    const mistaken = place.callbacks.flatMap((callback) => this.#mistakenForSteps(this.#givenBy(callback)));
    if (mistaken.length === 0 || isNestedOnPurpose(call, this.#types, this.#context.sourceCode)) return;
    for (const { node, type } of mistaken) {
      this.#report(node, "asValue", type, this.#suggest.value(call, place, node), place.name);
    }
  }

  /** An argument or any other function whose result may be thrown away. */
  callback(callback: Node): void {
    const unrun = this.#givenBy(callback).filter(({ node, type }) => this.#isUnrun(type) && !this.#isKept(node));
    if (unrun.length === 0) return;
    const call = callOf(callback);
    if (call && isObserver(call, this.#types)) {
      const streams = unrun.filter(({ type }) => this.#types.kinds(type).includes("Stream"));
      for (const { node, type } of streams) this.#report(node, "unwanted", type, []);
    } else if (this.#types.isResultUnwanted(callback)) {
      for (const { node, type } of unrun) this.#report(node, "unwanted", type, call ? this.#suggest.forEach(call) : []);
    }
  }

  #combined(call: Call): void {
    const steps = combinedBy(call);
    if (!steps || !this.#holdsUnrun(this.#types.of(steps))) return;
    const isAwaitedAll = call.parent.type === "AwaitExpression" && methodOf(call)?.name === "all";
    this.#report(call, "awaitedAll", this.#types.of(steps), isAwaitedAll ? this.#suggest.all(steps, call.parent) : []);
  }

  /** `Try.gen(body)`, where `body` yields no step, so that nothing at its declaration shows what it is for. */
  #namedGenerator(call: Call): void {
    const [body] = call.arguments.map(linked);
    if (!body || isFunction(body) || !["Try.gen", "Try.fn"].includes(this.#types.nameOf(call) ?? "")) return;
    const type = this.#types.of(body);
    const { returns } = this.#types.generated(type);
    if (!returns || !this.#isUnrun(returns) || this.#types.yieldsSteps(type)) return;
    if (!isNestedOnPurpose(call, this.#types, this.#context.sourceCode)) this.#report(body, "returned", returns, []);
  }

  /**
   * Lazy steps and Streams always. An Either or the like is a value in its own right, and a mistake only beside plain
   * values, as in `found ? user : left(error)`.
   */
  #mistakenForSteps(given: Given[]): Given[] {
    const isAll = (type: ts.Type, wanted: string): boolean => {
      const kinds = this.#types.kinds(type);
      return kinds.length > 0 && kinds.every((kind) => kind === wanted);
    };
    const isMixed = given.some(({ type }) => isAll(type, "plain"));
    return given.filter(({ node, type }) => {
      if (node.type === "AwaitExpression" && this.#isAwaitedInVain(linked(node.argument))) return false;
      return this.#isUnrun(type) || (isMixed && isAll(type, "eager") && node.type !== "YieldExpression");
    });
  }

  #givenBy(callback: Node): Given[] {
    if (isFunction(callback)) {
      const returns = returnsOf(callback, this.#context.sourceCode);
      return returns.map((node) => ({ node, type: this.#types.awaited(this.#types.of(node)) }));
    }
    const result = this.#types.resultOf(this.#types.of(callback));
    return result ? [{ node: callback, type: this.#types.awaited(result) }] : [];
  }

  /** Whether the step that `node` gives has been stored or handed on, or is the business of another check. */
  #isKept(node: Node): boolean {
    if (node.type === "AssignmentExpression") return true;
    if (node.type === "AwaitExpression") {
      const operand = linked(node.argument);
      return this.#isAwaitedInVain(operand) || this.#isKept(operand);
    }
    // The left of `pending || start()` is only asked whether it is there.
    if (node.parent?.type === "LogicalExpression" && node.parent.left === node) return true;
    if (node.type !== "CallExpression") return false;
    const mayBeKept = REMOVERS.has(methodOf(node)?.name ?? "") || this.#takesStep(node);
    return mayBeKept && this.#types.hasOpaqueResult(node);
  }

  #takesStep(call: Call): boolean {
    return call.arguments.some((argument) => this.#isUnrun(this.#types.of(linked(argument))));
  }

  /** A union with a promise or a plain value has a reason to be awaited. */
  #isAwaitedInVain(operand: Node): boolean {
    const kinds = this.#types.kinds(this.#types.of(operand));
    return kinds.some(isUnrun) && !kinds.includes("plain");
  }

  #isUnrun(type: ts.Type): boolean {
    return this.#types.kinds(type).some(isUnrun);
  }

  #holdsUnrun(array: ts.Type): boolean {
    const item = this.#types.itemOf(array);
    return item !== undefined && this.#isUnrun(item);
  }

  #report(
    node: Node,
    messageId: keyof typeof MESSAGES,
    type: ts.Type,
    suggest: Rule.SuggestionReportDescriptor[],
    name = "",
  ): void {
    const kinds = this.#types.kinds(this.#types.awaited(type));
    const what = kinds.find((kind) => kind === "Try" || kind === "Stream") ?? "step";
    this.#context.report({ node, messageId, data: { what, name }, suggest });
  }
}

export const noUnrunStep: Rule.RuleModule = {
  meta: {
    type: "problem",
    docs: { description: "Disallow a step or a Stream that is built and never run", recommended: true },
    hasSuggestions: true,
    schema: [],
    messages: { ...MESSAGES, ...SUGGESTIONS },
  },
  create(context) {
    const checks = new Checks(context);
    const test = (node: { test?: object | null | undefined }): void => {
      if (node.test) for (const each of branchesOf(linked(node.test))) checks.condition(each);
    };
    const callback = (node: Node): void => {
      if (isFunction(node) && node.generator) checks.generator(node);
      else checks.callback(node);
    };
    return {
      ...onDiscarded((node) => checks.discarded(node)),
      AwaitExpression: (node) => checks.awaited(node, linked(node.argument)),
      UnaryExpression(node) {
        if (node.operator === "void") checks.voided(node, linked(node.argument));
        if (node.operator === "!") checks.condition(linked(node.argument));
      },
      LogicalExpression(node) {
        if (node.operator === "&&") checks.condition(linked(node.left));
      },
      IfStatement: test,
      WhileStatement: test,
      DoWhileStatement: test,
      ConditionalExpression: test,
      YieldExpression(node) {
        if (node.argument && !node.delegate) checks.yielded(node, linked(node.argument));
      },
      VariableDeclarator(node) {
        if (node.init && node.id.type === "Identifier") checks.declared(node, linked(node.init));
      },
      CallExpression(node) {
        checks.call(node);
        for (const argument of node.arguments.map(linked)) {
          if (argument.type === "Identifier" || argument.type === "MemberExpression") checks.callback(argument);
        }
      },
      ArrowFunctionExpression: callback,
      FunctionExpression: callback,
      FunctionDeclaration: (node) => checks.generator(node),
    };
  },
};
