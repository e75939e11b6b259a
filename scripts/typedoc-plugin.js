import { resolve } from "node:path";
import { Application, Converter, ReflectionKind } from "typedoc";
import { exporting } from "./entries.js";

/** Names a module of the reference as users import it, rather than by its folder. */
function nameModule(context, reflection) {
  if (!reflection.kindOf(ReflectionKind.Module)) return;
  const file = resolve(context.getSymbolFromReflection(reflection).valueDeclaration.fileName);
  reflection.name = exporting.find(({ source }) => resolve(source) === file).specifier;
}

const isDocumented = (reflection) =>
  reflection.isReference() || [reflection, ...(reflection.signatures ?? [])].some((each) => each.hasComment());

export function load(app) {
  app.converter.on(Converter.EVENT_CREATE_DECLARATION, nameModule);
  // TypeDoc's own check also asks for a comment on each member of every inline type.
  app.on(Application.EVENT_VALIDATE_PROJECT, (project) => {
    for (const exported of project.children.flatMap((module) => module.children))
      if (!isDocumented(exported)) app.logger.error(`${exported.getFriendlyFullName()} has no doc comment`);
  });
}
