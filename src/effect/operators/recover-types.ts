import type { AnyStep, Awaitable } from "../step.js";

// The types that let the selective forms of `recover` narrow their handler and shrink `E`.

/** A class, whatever its constructor takes. */
export type ErrorClass<Instance> = abstract new (...args: never[]) => Instance;

/** The literal names among the failures `E`. */
export type NameOf<E> = E extends { readonly name: infer Name extends string }
  ? string extends Name
    ? never
    : Name
  : never;

/** `Name` if it is among `Names`, and otherwise `Names`, so that the compiler's error lists them. */
export type OneOf<Name, Names> = Name extends Names ? Name : Names;

/** The failures in `E` that have one of these names. */
export type Named<E, Name> = Extract<E, { readonly name: Name }>;

/** The failures in `E` that have none of these names. */
export type NotNamed<E, Name> = Exclude<E, { readonly name: Name }>;

/** What a handler of the class `C` is given: `E`'s own version of it, with its type arguments, if there is one. */
export type Instances<E, C> = [Extract<Named<E, NameOf<C>>, C>] extends [never] ? C : Extract<Named<E, NameOf<C>>, C>;

/** `E` without the class `C`. Classes with no literal name all look alike to the compiler, so those stay. */
export type WithoutClass<E, C> = Exclude<E, [NameOf<C>] extends [never] ? never : C>;

/** A table of handlers by the names in `E`. */
export type Handlers<E, Result = unknown> = {
  readonly [Name in NameOf<E>]?: (error: Named<E, Name>) => Result;
};

/** Makes a key that is no name in `E` a compile error that names it. No handler has the property that it asks for. */
export type OnlyNamesOf<E, Table> = {
  readonly [Key in Exclude<keyof Table, NameOf<E>>]: Record<`${Key & string} is not among the failures`, NameOf<E>>;
};

/** The keys for which a table is sure to have a handler. */
export type Handled<Table> = { [Key in keyof Table]-?: undefined extends Table[Key] ? never : Key }[keyof Table];

/** What the handlers of a table return. */
export type Returned<Table> = {
  [Key in keyof Table]-?: NonNullable<Table[Key]> extends (error: never) => infer Result ? Result : never;
}[keyof Table];

/** The steps that the handlers of a table give. */
export type ReturnedSteps<Table> = Extract<Returned<Table> | Awaited<Returned<Table>>, AnyStep>;

/** A table of handlers that give steps. */
export type StepHandlers<E> = Handlers<E, Awaitable<AnyStep>>;
