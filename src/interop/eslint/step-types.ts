import type { Rule } from "eslint";
import type ts from "typescript";
import { callOf, isFunction, methodOf, type Call, type Node } from "./syntax.js";

/**
 * A `Try`, another `lazy` step and a `Stream` do nothing until they are run. An `eager` step, such as an Either, and a
 * `settled` Try hold a finished result. All else is `plain`.
 */
export type Kind = "Try" | "lazy" | "Stream" | "eager" | "settled" | "plain";

export const isUnrun = (kind: Kind): boolean => kind === "Try" || kind === "lazy" || kind === "Stream";

interface ParserServices {
  readonly program?: ts.Program | null;
  readonly esTreeNodeToTSNodeMap: { get(node: Node): ts.Expression };
}

const YIELDED = "~use yield* rather than yield";

/**
 * Asks the compiler about the code. It knows tryline's types by their marker members, so that aliases, re-exports,
 * subtypes and other copies of the library all count, and another library's `Try` does not.
 */
export class StepTypes {
  readonly #program: ts.Program;
  readonly #checker: ts.TypeChecker;
  readonly #nodes: ParserServices["esTreeNodeToTSNodeMap"];

  constructor(context: Rule.RuleContext) {
    const services = context.sourceCode.parserServices as ParserServices | undefined;
    if (!services?.program) {
      throw new Error(
        `${context.id} needs type information, and ${context.filename} has none. Use typescript-eslint's parser with ` +
          "languageOptions: { parserOptions: { projectService: true } }, or turn the rule off for this file.",
      );
    }
    this.#program = services.program;
    this.#checker = services.program.getTypeChecker();
    this.#nodes = services.esTreeNodeToTSNodeMap;
  }

  of(node: Node): ts.Type {
    return this.#checker.getTypeAtLocation(this.#nodes.get(node));
  }

  awaited(type: ts.Type): ts.Type {
    return this.has(type, "then") ? (this.#checker.getAwaitedType(type) ?? type) : type;
  }

  /** The kind of each member of a union. `null`, `undefined` and `never` have none. */
  kinds(type: ts.Type): Kind[] {
    return this.#members(type).map((member) => {
      if (this.has(member, "~stream")) return "Stream";
      const lazy = this.property(member, "~step", "lazy");
      if (!lazy) return "plain";
      if (this.#checker.typeToString(lazy) === "false") return "eager";
      // No other lazy step has this method.
      if (!this.has(member, "getOrElseGet")) return "lazy";
      return this.has(member, "ok") ? "settled" : "Try";
    });
  }

  /** Whether a member of a union has this property. */
  has(type: ts.Type, name: string): boolean {
    return this.#members(type).some((member) => this.#checker.getPropertyOfType(member, name));
  }

  /** The type at the end of a path of properties. */
  property(type: ts.Type, ...path: string[]): ts.Type | undefined {
    return path.reduce<ts.Type | undefined>((owner, name) => {
      const symbol = owner && this.#checker.getPropertyOfType(this.#checker.getNonNullableType(owner), name);
      return symbol && this.#checker.getTypeOfSymbol(symbol);
    }, type);
  }

  /** What a step or a Stream gives. */
  valueOf(type: ts.Type): ts.Type | undefined {
    return this.property(type, "~step", "value") ?? this.property(type, "~stream", "value");
  }

  /** Whether it is an eager step that can only be a failure, such as what `left` and `fail` give. */
  isFailure(type: ts.Type): boolean {
    const value = this.valueOf(type);
    return value === this.#checker.getNeverType() && this.kinds(type).every((kind) => kind === "eager");
  }

  /** Whether the types tell where `null` and `undefined` can be. */
  get tracksNull(): boolean {
    const { strict, strictNullChecks = strict } = this.#program.getCompilerOptions();
    return strictNullChecks === true;
  }

  mayBeMissing(type: ts.Type): boolean {
    return this.#checker.getNonNullableType(type) !== type;
  }

  /** The type of an array's items. */
  itemOf(type: ts.Type): ts.Type | undefined {
    return type.getNumberIndexType();
  }

  /** What a function gives, by its last overload. */
  resultOf(type: ts.Type): ts.Type | undefined {
    return this.#checker.getNonNullableType(type).getCallSignatures().at(-1)?.getReturnType();
  }

  /** What a generator yields and returns. */
  generated(type: ts.Type): { yields?: ts.Type | undefined; returns?: ts.Type | undefined } {
    const result = this.resultOf(type);
    if (result?.getSymbol()?.name !== "Generator") return {};
    const [yields, returns] = this.#checker.getTypeArguments(result as ts.TypeReference);
    return { yields, returns };
  }

  /** Such as `Try#map` for a method of a Try, `Try.of` for a static one, and `transaction` for that function. */
  nameOf(call: Call): string | undefined {
    const method = methodOf(call);
    if (method) {
      const receiver = this.of(method.receiver);
      const prototype = this.property(receiver, "prototype");
      const [kind] = this.kinds(prototype ?? receiver);
      const owner = kind === "settled" ? "Try" : kind;
      if (owner === "Try" || owner === "Stream") return `${owner}${prototype ? "." : "#"}${method.name}`;
    }
    // A loose function has no marker, but the one that matters here has a name and a type of options of its own.
    const declaration = this.#signature(call)?.declaration as ts.SignatureDeclaration | undefined;
    const isTransaction =
      declaration?.name?.getText() === "transaction" &&
      declaration.parameters[2]?.type?.getText().startsWith("TransactionOptions<");
    return isTransaction ? "transaction" : undefined;
  }

  /** Whether `node` is a generator function that `Try.gen` drives, directly or through `yield*`. */
  isStepGenerator(node: Node): boolean {
    if (!isFunction(node) || !node.generator) return false;
    const call = callOf(node);
    const name = call && this.nameOf(call);
    return name === "Try.gen" || name === "Try.fn" || this.yieldsSteps(this.of(node));
  }

  yieldsSteps(type: ts.Type): boolean {
    const { yields } = this.generated(type);
    return yields !== undefined && this.has(yields, YIELDED);
  }

  /** Whether `callback` stands where a `() => void` is wanted, so that nobody sees what it returns. */
  isResultUnwanted(callback: Node): boolean {
    const wanted = this.#checker.getContextualType(this.#nodes.get(callback));
    const signatures = wanted ? this.#members(wanted).flatMap((member) => member.getCallSignatures()) : [];
    return signatures.length > 0 && signatures.every((each) => each.getReturnType() === this.#checker.getVoidType());
  }

  /** Whether the function that is called is declared with a result such as `T`, which says nothing of steps. */
  hasOpaqueResult(call: Call): boolean {
    const declaration = this.#signature(call)?.declaration as ts.SignatureDeclaration | undefined;
    const declared = declaration && this.#checker.getSignatureFromDeclaration(declaration)?.getReturnType();
    return declared !== undefined && !this.kinds(this.awaited(declared)).some(isUnrun);
  }

  #signature(call: Call): ts.Signature | undefined {
    return this.#checker.getResolvedSignature(this.#nodes.get(call) as ts.CallExpression);
  }

  #members(type: ts.Type): readonly ts.Type[] {
    const present = this.#checker.getNonNullableType(this.#checker.getBaseConstraintOfType(type) ?? type);
    if (present === this.#checker.getNeverType()) return [];
    return present.isUnion() ? present.types : [present];
  }
}
