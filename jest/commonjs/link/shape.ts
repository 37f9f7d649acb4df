// What the linker has to know of a converted module. It is plain data, which the host keeps beside the module's code.

/** A converted module gets the linker from `require()` of this name, which the host has to answer. */
export const LINKER_SPECIFIER = 'cjs-named:runtime';

/**
 * All that a module's `import` and `export … from` statements take from one specifier. `import a, { b } from 'x'` is
 * `['x', ['default', 'b']]`, and `import * as c from 'x'` is `['x', [], true]`.
 */
export type Request = [specifier: string, names: string[], takesNamespace?: true];

/** `export { b as a } from 'x'` is `['a', 0, 'b']`, if 'x' is the first request. `export * as a` is `['a', 0]`. */
export type Reexport = [name: string, request: number, importedName?: string];

export interface ModuleShape {
  /** These are in the order in which their modules are evaluated. */
  requests: Request[];
  /** This has, for each exported variable, the names under which it is exported. */
  locals: string[][];
  reexports: Reexport[];
  /** These are the indexes of the requests that have an `export *`. */
  stars: number[];
  /** Whether some of the module's statements have to run before its imports. */
  hasEarlyStatements?: true;
}

export type Namespace = Record<string, unknown>;

export type Getter = () => unknown;

/**
 * A module's code, as a generator that the linker takes through its steps. The first runs nothing, and yields a getter
 * for each of `locals`; function declarations exist from then on, as an import cycle needs. The last runs the module.
 * With `hasEarlyStatements`, a step between them runs those.
 *
 * The code reads `import { a } from 'x'` as `imports[0].a`, and `import * as ns from 'x'` as `namespaces[0]`.
 */
export type ModuleBody = (
  imports: Namespace[],
  namespaces: Namespace[],
  context: object,
) => Generator<Getter[] | undefined, void, void>;
