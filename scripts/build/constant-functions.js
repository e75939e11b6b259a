import ts from "typescript";

/** Whether a function's code means the same in an arrow function. */
function suitsArrow(declaration) {
  const needsFunction = (node) =>
    node.kind === ts.SyntaxKind.ThisKeyword ||
    ts.isMetaProperty(node) ||
    (ts.isIdentifier(node) && node.text === "arguments") ||
    ts.forEachChild(node, needsFunction);
  return !declaration.asteriskToken && !needsFunction(declaration);
}

/**
 * A TypeScript transformer of the emitted JavaScript, which writes a module's functions as constants. They go first in
 * the module, which is as good as hoisting since no import is cyclic. Minified, constants are shorter.
 */
export const constantFunctions = (context) => (file) => {
  const { factory } = context;
  const isAsync = ({ kind }) => kind === ts.SyntaxKind.AsyncKeyword;

  function toConstant(declaration) {
    const { name, modifiers = [], parameters, body } = declaration;
    const arrow = factory.createArrowFunction(
      modifiers.filter(isAsync),
      undefined,
      parameters,
      undefined,
      undefined,
      body,
    );
    const list = factory.createVariableDeclarationList(
      [factory.createVariableDeclaration(name, undefined, undefined, arrow)],
      ts.NodeFlags.Const,
    );
    const others = modifiers.filter((modifier) => !isAsync(modifier));
    return ts.setTextRange(factory.createVariableStatement(others, list), declaration);
  }

  const isMoved = (statement) => ts.isFunctionDeclaration(statement) && suitsArrow(statement);
  const imports = file.statements.filter(ts.isImportDeclaration);
  const rest = file.statements.filter((statement) => !isMoved(statement) && !ts.isImportDeclaration(statement));
  return factory.updateSourceFile(file, [...imports, ...file.statements.filter(isMoved).map(toConstant), ...rest]);
};
