// These types describe a module's imports and exports, and what it does with what it imports.

/** The `a as b` in `import { a as b } from 'x'` or `export { a as b } from 'x'`. */
export interface ImportedName {
  name: string;
  /** The variable that it is imported into, or the name under which it is exported again. */
  alias: string;
  /** The start of `name` in the source. */
  position: number;
  /** The end of its alias. */
  end: number;
}

/** One `import … from`, `export … from` or `import()`. */
export interface ModuleRequest {
  /** This is undefined for an `import()` of a computed specifier. */
  specifier: string | undefined;
  isDynamic: boolean;
  isExport: boolean;
  hasAttributes: boolean;
  /** Whether it is `import defer` or `import.defer()`. */
  isDeferred: boolean;
  /** The named imports, and `default` for a default import. */
  names: ImportedName[];
  /** The `x` of `* as x`. */
  namespace: string | undefined;
  /** Whether it is TypeScript's `import type` or `export type`. */
  isTypeOnly: boolean;
  /** Whether it is `export * from`. */
  isStar: boolean;
  /** The range of the whole statement or call. */
  start: number;
  end: number;
  /** The range of the specifier with its quotes, or of the call's first argument. */
  specifierStart: number;
  specifierEnd: number;
}

/** One name that a module exports, other than by `export *`. */
export interface Exported {
  name: string;
  start: number;
  end: number;
  /** For a re-exported name, this is the specifier of the module that it comes from. */
  from?: string;
  /** For a re-exported name, this is its name in that other module. For any other, it is the local variable. */
  local?: string;
}

export interface ModuleScan {
  requests: ModuleRequest[];
  exports: Exported[];
  /** This is false if the lexer failed, so that only the statements that start a line were found. */
  isFullyLexed: boolean;
}

export type RequestLocation = Pick<
  ModuleRequest,
  'specifier' | 'isDynamic' | 'hasAttributes' | 'isDeferred' | 'start' | 'end' | 'specifierStart' | 'specifierEnd'
>;

/** What an importer does with a namespace, called `ns` here. */
export interface NamespaceUsage {
  /** The statically accessed members: `ns.a`, `ns['a']`, `const { a } = ns`. */
  accessed: Set<string>;
  /** Those of them that are called, and so get the namespace as `this`: `ns.a()`. */
  called: Set<string>;
  /** The names whose presence is tested: `'a' in ns`. */
  tested: Set<string>;
  /** Whether its keys may be listed: `Object.keys(ns)`. */
  needsKeys: boolean;
  /** Whether values may be read by keys that the source does not show: `ns[key]`, `{ ...ns }`. */
  readsValues: boolean;
  /** Whether it may be compared with another importer's namespace, here or in code that it is passed to. */
  exposesIdentity: boolean;
  /** Whether this source itself compares it: `ns === other`. */
  isCompared: boolean;
}

export const emptyNamespaceUsage = (): NamespaceUsage => ({
  accessed: new Set(),
  called: new Set(),
  tested: new Set(),
  needsKeys: false,
  readsValues: false,
  exposesIdentity: false,
  isCompared: false,
});

/** After `use(ns)`, code that we cannot see may do anything with the namespace. */
export const PASSED_ON: Partial<NamespaceUsage> = { needsKeys: true, readsValues: true, exposesIdentity: true };

/** Returns true for `import * as ns`, `export * as ns` and `import()`. */
export const takesNamespace = ({ isDynamic, namespace }: ModuleRequest): boolean =>
  isDynamic || namespace !== undefined;

/** What an importer does with its default import. */
export interface DefaultUsage {
  /** Whether it is used as a function: `a()`, `new a`, `extends a`, `instanceof a`, or as the tag of a template. */
  isCalled: boolean;
  /** Whether it is used as a component, as in the `jsx(A, …)` that `<A />` compiles to. */
  isElementType: boolean;
  /** The statically accessed members: `a.b`, `const { b } = a`. */
  members: string[];
}
