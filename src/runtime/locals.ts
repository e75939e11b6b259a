/** The key of a value that a fiber carries, and that its children inherit. It is a name, so that all copies of the library agree on it. */
export type Local<T> = string & { readonly "~holds"?: T };

/** What a fiber carries. It is never changed, so a child shares its parent's. */
export type Locals = Readonly<Record<string, unknown>>;
