// What is known of a module's imports and exports.

export interface ImportedName {
  name: string;
  /** The variable that it is imported into, or the name under which it is exported again. */
  alias: string;
  position: number;
  /** The end of its alias. */
  end: number;
}

/** One `import … from`, `export … from` or `import()`. */
export interface ModuleRequest {
  /** Undefined for an `import()` of a computed specifier. */
  specifier: string | undefined;
  isDynamic: boolean;
  isExport: boolean;
  hasAttributes: boolean;
  /** `import defer` or `import.defer()` */
  isDeferred: boolean;
  /** The names in braces, and `default` for a default import. */
  names: ImportedName[];
  /** The `x` of `* as x`. */
  namespace: string | undefined;
  /** TypeScript's `import type` or `export type` */
  isTypeOnly: boolean;
  /** `export * from` */
  isStar: boolean;
  /** The whole statement or call. */
  start: number;
  end: number;
  /** The specifier with its quotes, or the call's first argument. */
  specifierStart: number;
  specifierEnd: number;
}

/** One name that a module exports, other than by `export *`. */
export interface Exported {
  name: string;
  start: number;
  end: number;
  /** The specifier, where it is a name that the module imports. */
  from?: string;
  /** Its name in that other module, or else its variable. */
  local?: string;
}

export interface ModuleScan {
  requests: ModuleRequest[];
  exports: Exported[];
  /** False where only the plain statements of the text could be found. */
  isExact: boolean;
}

export type RequestLocation = Pick<
  ModuleRequest,
  'specifier' | 'isDynamic' | 'hasAttributes' | 'isDeferred' | 'start' | 'end' | 'specifierStart' | 'specifierEnd'
>;

export interface NamespaceUsage {
  /** `ns.a`, `ns['a']`, `const { a } = ns` */
  accessed: Set<string>;
  /** `'a' in ns` */
  tested: Set<string>;
  /** Its keys are listed. */
  needsKeys: boolean;
  /** Values are read by keys that the text does not show. */
  readsValues: boolean;
  /** It may be compared with another importer's namespace. */
  exposesIdentity: boolean;
  /** The text itself compares it. */
  isCompared: boolean;
}

export const emptyNamespaceUsage = (): NamespaceUsage => ({
  accessed: new Set(),
  tested: new Set(),
  needsKeys: false,
  readsValues: false,
  exposesIdentity: false,
  isCompared: false,
});

export const PASSED_ON: Partial<NamespaceUsage> = { needsKeys: true, readsValues: true, exposesIdentity: true };

export const takesNamespace = ({ isDynamic, namespace }: ModuleRequest): boolean =>
  isDynamic || namespace !== undefined;

/** What an importer does with its default import. */
export interface DefaultUsage {
  /** A call, `new`, `extends`, `instanceof` or a tag. */
  isCalled: boolean;
  isElementType: boolean;
  members: string[];
}
