// What the linker has to know of a converted module. It is plain data, which the host keeps beside the module's code.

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
  /** This is the line of its first top-level await, if it has one. */
  awaitLine?: number;
}

export type ConvertedNamespace = Record<string, unknown>;

export type Getter = () => unknown;

/**
 * A module's code. It reads `import { a } from 'x'` as `imports[0].a`, and `import * as ns from 'x'` as `namespaces[0]`.
 *
 * As a rule it is a generator. Its first step runs nothing, and yields a getter for each of `locals`; function
 * declarations exist from then on, as an import cycle needs. Its last runs the module. With `hasEarlyStatements`, a step
 * between them runs those.
 *
 * With a top-level await it is an async function. That gives its getters to `steps.define`, runs any early statements, and
 * waits for `steps.turn` if that is set.
 */
export type ModuleFunction = (
  imports: ConvertedNamespace[],
  namespaces: ConvertedNamespace[],
  context: object,
  steps?: { define(getters: Getter[]): void; turn: Promise<void> | undefined },
) => Generator<Getter[] | undefined> | Promise<void>;
