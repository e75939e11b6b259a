import ts from "typescript";

const OPERATIONS = new Map([
  [ts.SyntaxKind.AsteriskToken, (a, b) => a * b],
  [ts.SyntaxKind.AsteriskAsteriskToken, (a, b) => a ** b],
]);

/** The value of a number, or of a product or power of numbers, such as `16 * 1024`. For anything else it is NaN. */
function valueOf(node) {
  if (ts.isNumericLiteral(node)) return Number(node.text);
  const operation = ts.isBinaryExpression(node) && OPERATIONS.get(node.operatorToken.kind);
  return operation ? operation(valueOf(node.left), valueOf(node.right)) : NaN;
}

/** The number that a name stands for, if it is that of a module's constant such as `const SLICE_MS = 4`. */
function numberNamedBy(node, checker) {
  let symbol = checker.getSymbolAtLocation(node);
  if (symbol && symbol.flags & ts.SymbolFlags.Alias) symbol = checker.getAliasedSymbol(symbol);
  const declaration = symbol?.valueDeclaration;
  if (!declaration || !ts.isVariableDeclaration(declaration) || declaration.name === node) return undefined;
  const { initializer, parent: list } = declaration;
  const isModuleConstant = list.flags & ts.NodeFlags.Const && ts.isSourceFile(list.parent.parent);
  const value = isModuleConstant && initializer ? valueOf(initializer) : NaN;
  return Number.isFinite(value) ? String(value) : undefined;
}

/** A TypeScript transformer that writes named numbers in place, as the compiler does for a `const enum`. esbuild would keep a variable for each. */
export const inlineConstants = (program) => (context) => (file) => {
  const checker = program.getTypeChecker();
  function visit(node) {
    const isUntouched = ts.isImportDeclaration(node) || ts.isExportDeclaration(node) || ts.isTypeNode(node);
    if (isUntouched && !ts.isExpressionWithTypeArguments(node)) return node;
    const number = ts.isIdentifier(node) && /^[A-Z][A-Z_]+$/.test(node.text) && numberNamedBy(node, checker);
    if (!number) return ts.visitEachChild(node, visit, context);
    const literal = context.factory.createNumericLiteral(number);
    return ts.addSyntheticTrailingComment(literal, ts.SyntaxKind.MultiLineCommentTrivia, ` ${node.text} `);
  }
  return ts.visitEachChild(file, visit, context);
};
