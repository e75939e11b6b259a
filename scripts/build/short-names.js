import ts from "typescript";
import { INTERNAL_MEMBERS } from "./internal-members.js";

// A user's minifier shortens variables, but cannot know which members are internal. The build does know, and shortens
// those, so that the source can keep its long names. The source maps lead back to them.

/** The letters, by how common they are in minified code. */
const LETTERS = "tesrniaochludpmfygwbvkxjzq";

/** For each name, its short form and the files that it stays within. */
const MEMBERS = new Map(
  INTERNAL_MEMBERS.flatMap(({ within, names }) =>
    names.map((name, index) => [name, { short: LETTERS[index], within }]),
  ),
);

/** Whether `node` is the name of a member that `parent` declares, sets or reads. `Symbol.iterator` is none of ours. */
function namesMember(node, parent) {
  if (!ts.isIdentifier(node)) return false;
  if (ts.isBindingElement(parent)) return parent.propertyName === node;
  if (ts.isPropertyAccessExpression(parent) && parent.expression.text === "Symbol") return false;
  const hasMemberName =
    ts.isPropertyAccessExpression(parent) || ts.isClassElement(parent) || ts.isObjectLiteralElement(parent);
  return hasMemberName && parent.name === node;
}

/** A TypeScript transformer of the emitted JavaScript. */
export const shortenMembers = (context) => (file) => {
  const { factory } = context;
  function shortOf(name) {
    const member = MEMBERS.get(name.text);
    return member?.within.test(file.fileName) && ts.setSourceMapRange(factory.createIdentifier(member.short), name);
  }

  const visitChildrenOf = (parent) => ts.visitEachChild(parent, (node) => visit(node, parent), context);

  function visit(node, parent) {
    if (namesMember(node, parent)) return shortOf(node) || node;
    // In `{ frames }` one word is both a member and a variable.
    if (ts.isShorthandPropertyAssignment(node) && shortOf(node.name)) {
      return factory.createPropertyAssignment(shortOf(node.name), node.name);
    }
    if (ts.isObjectBindingPattern(parent) && !node.propertyName && !node.dotDotDotToken && shortOf(node.name)) {
      const { name, initializer } = visitChildrenOf(node);
      return factory.createBindingElement(undefined, shortOf(name), name, initializer);
    }
    return visitChildrenOf(node);
  }
  return visitChildrenOf(file);
};

/** The symbols of the member that an identifier names, or `undefined` if it names none. */
function membersNamedBy(node, checker) {
  const { parent, text } = node;
  const membersOf = (type) => {
    const types = type?.isUnion() ? type.types : [type];
    return types.flatMap((each) => (each && checker.getPropertyOfType(checker.getApparentType(each), text)) ?? []);
  };
  if (ts.isBindingElement(parent)) {
    const isKey = ts.isObjectBindingPattern(parent.parent) && (parent.propertyName ?? parent.name) === node;
    return isKey ? membersOf(checker.getTypeAtLocation(parent.parent)) : undefined;
  }
  if (!namesMember(node, parent)) return undefined;
  if (ts.isPropertyAccessExpression(parent)) return membersOf(checker.getTypeAtLocation(parent.expression));
  const own = [parent.symbol];
  if (ts.isObjectLiteralExpression(parent.parent))
    return [...own, ...membersOf(checker.getContextualType(parent.parent))];
  const supertypes = parent.parent.heritageClauses?.flatMap(({ types }) => types) ?? [];
  return [...own, ...supertypes.flatMap((type) => membersOf(checker.getTypeAtLocation(type)))];
}

/** The members of a class or an object literal whose short name another of its members has too. */
function doublesIn(node, checker) {
  if (!ts.isClassLike(node) && !ts.isObjectLiteralExpression(node)) return [];
  const isShortened = (name) => MEMBERS.get(name)?.within.test(node.getSourceFile().fileName);
  const names = checker
    .getTypeAtLocation(node)
    .getProperties()
    .map(({ name }) => name);
  const shorts = names.map((name) => (isShortened(name) ? MEMBERS.get(name).short : name));
  return names.filter((_, index) => shorts.indexOf(shorts[index]) < index);
}

/**
 * Each place where shortening would go wrong: where a listed name crosses the seal, is untyped, is a quoted key, or would
 * share its short name within one object.
 */
export function clashesIn(program) {
  const checker = program.getTypeChecker();
  const isQuotedKey = ({ parent }) =>
    ts.isElementAccessExpression(parent) || parent.operatorToken?.kind === ts.SyntaxKind.InKeyword;

  function clashes(node) {
    const isSealed = (each) => MEMBERS.get(node.text).within.test(each.getSourceFile().fileName);
    if (ts.isStringLiteral(node)) return isSealed(node) && isQuotedKey(node);
    const members = ts.isIdentifier(node) ? membersNamedBy(node, checker) : undefined;
    if (members === undefined) return false;
    const declarations = members.flatMap((member) => member.declarations ?? []);
    return isSealed(node) ? members.length === 0 || !declarations.every(isSealed) : declarations.some(isSealed);
  }

  const found = [];
  function visit(node) {
    const names = MEMBERS.has(node.text) && clashes(node) ? [node.text] : doublesIn(node, checker);
    for (const name of names) found.push({ name, file: node.getSourceFile().fileName });
    ts.forEachChild(node, visit);
  }
  for (const file of program.getSourceFiles()) if (!file.isDeclarationFile) visit(file);
  return found;
}
