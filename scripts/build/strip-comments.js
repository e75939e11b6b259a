import ts from "typescript";

/**
 * A TypeScript transformer that drops the comments on statements and members, which every import would have to read.
 * The declarations and the source maps keep them. Those on expressions stay, since bundlers go by `@__PURE__`.
 */
export const stripComments = (context) => (file) => {
  function visit(node) {
    const isCommented =
      ts.isStatement(node) || ts.isClassElement(node) || ts.isObjectLiteralElement(node) || ts.isParameter(node);
    const visited = ts.visitEachChild(node, visit, context);
    return isCommented ? ts.setEmitFlags(visited, ts.getEmitFlags(visited) | ts.EmitFlags.NoComments) : visited;
  }
  return ts.visitEachChild(file, visit, context);
};
