// These types describe a module's imports and exports.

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
  /** If the export is another module's namespace, this is that module's specifier. */
  namespaceOf?: string;
}

export interface ModuleScan {
  requests: ModuleRequest[];
  exports: Exported[];
  /** This is false if the lexer failed, so that only the statements that start a line were found. */
  isFullyLexed: boolean;
  /** Whether it has an `import` or `export` statement, or `import.meta`. */
  hasModuleSyntax: boolean;
}

export type RequestLocation = Pick<
  ModuleRequest,
  'specifier' | 'isDynamic' | 'hasAttributes' | 'isDeferred' | 'start' | 'end' | 'specifierStart' | 'specifierEnd'
>;

/** Returns true for `import * as ns`, `export * as ns` and `import()`. */
export const takesNamespace = ({ isDynamic, namespace }: ModuleRequest): boolean =>
  isDynamic || namespace !== undefined;
