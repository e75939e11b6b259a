// The Link header of RFC 8288: `<target>; name=value; name="value", <target>; …`

const TARGET = /[\s,]*<([^>]*)>/y;
const PARAMETER = /\s*;\s*([^\s=;,]*)\s*(?:=\s*(?:"((?:[^"\\]|\\.)*)"|([^;,"]*)))?/y;

/** The target of the first link whose relation is `next`, as it is written. `onBad` is called if the header cannot be read that far. */
export function nextLinkIn(header: string, onBad: () => never): string | undefined {
  let position = 0;
  const read = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = position;
    const match = pattern.exec(header);
    if (match) position = pattern.lastIndex;
    return match;
  };
  for (let link = read(TARGET); link; link = read(TARGET)) {
    const parameters = new Map<string, string>();
    for (let parameter = read(PARAMETER); parameter; parameter = read(PARAMETER)) {
      const [, name = "", quoted, bare = ""] = parameter;
      // Only the first of a name counts.
      if (!parameters.has(name.toLowerCase()))
        parameters.set(name.toLowerCase(), quoted?.replace(/\\(.)/g, "$1") ?? bare);
    }
    // An anchor makes it the next of something else.
    if (!parameters.get("anchor") && /(^|[\s'])next($|[\s'])/i.test(parameters.get("rel") ?? "")) return link[1];
  }
  // To stop here in silence would pass for the last page.
  return /next/i.test(header.slice(position)) ? onBad() : undefined;
}
