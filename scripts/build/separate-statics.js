import ts from "typescript";

// A bundler keeps a class whole. But a program that imports only tryline/http cannot reach `Try.all`, `Try.gen` and the
// other statics, which are a tenth of its bundle. So the build adds them to Try at the place where it is exported:
//
//   class Try { map() {} }
//   const TryWithStatics = /* @__PURE__ */ Object.assign(Try, { of() {} });
//   export { TryWithStatics as Try };

const FILE = /src.effect.try\.ts$/;

const isStatic = ({ modifiers }) => modifiers?.some(({ kind }) => kind === ts.SyntaxKind.StaticKeyword) ?? false;

const usesStatic = (node) =>
  (ts.isPropertyAccessExpression(node) && node.expression.text === "Try") || ts.forEachChild(node, usesStatic);

/** A TypeScript transformer of the emitted JavaScript. */
export const separateStatics = (context) => (file) => {
  if (!FILE.test(file.fileName)) return file;
  if (usesStatic(file)) throw new Error("try.ts may not use a static of Try, since a bundle may have dropped it");
  const { factory } = context;

  const withoutModifiers = (method) => factory.replaceModifiers(method, undefined);

  function separate(declaration) {
    const { name, members } = declaration;
    const rest = members.filter((member) => !isStatic(member));
    const statics = factory.createObjectLiteralExpression(members.filter(isStatic).map(withoutModifiers));
    const assign = factory.createPropertyAccessExpression(factory.createIdentifier("Object"), "assign");
    const call = factory.createCallExpression(assign, undefined, [factory.createIdentifier("Try"), statics]);
    const pure = ts.addSyntheticLeadingComment(call, ts.SyntaxKind.MultiLineCommentTrivia, " @__PURE__ ");
    const constant = factory.createVariableDeclaration("TryWithStatics", undefined, undefined, pure);
    const exported = factory.createExportSpecifier(false, "TryWithStatics", "Try");
    return [
      factory.updateClassDeclaration(declaration, undefined, name, undefined, undefined, rest),
      factory.createVariableStatement(undefined, factory.createVariableDeclarationList([constant], ts.NodeFlags.Const)),
      factory.createExportDeclaration(undefined, false, factory.createNamedExports([exported])),
    ];
  }

  const isTry = (statement) => ts.isClassDeclaration(statement) && statement.name.text === "Try";
  const statements = file.statements.flatMap((statement) => (isTry(statement) ? separate(statement) : statement));
  return factory.updateSourceFile(file, statements);
};
