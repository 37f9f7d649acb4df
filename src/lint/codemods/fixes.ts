// Says what has to change in a file. A name or a use is given by its position.

/**
 * Says how a name is read off the default import.
 *
 * variable  const { a } = pkg
 * member    pkg.a at each use
 * alias     import A = pkg.A, by which TypeScript exports a class as both a value and a type
 */
export type NameForm = 'variable' | 'member' | 'alias';

/** Says what tsc takes a wrapped default import for, if it checks the file. */
export type Unwrapping = 'untyped' | 'typed-as-wrapper' | 'typed-as-default';

/** The changes to one statement or `import()`. */
export interface RequestFix {
  specifier?: string;
  needsAttribute?: boolean;
  /** Whether `* as x` becomes a default import. */
  importsDefault?: boolean;
  unwrapping?: Unwrapping;
  forms: Map<number, NameForm>;
  markedAsType: Set<number>;
  /** For an `export *`, these are the names to export beside it. */
  starNames: Set<string>;
}

export interface FileFix {
  /** The key is the start of a request. */
  requests: Map<number, RequestFix>;
  /** These uses of `require`, `__dirname` and `__filename` get their value from `import.meta.url`. */
  globals: Set<number>;
  /** Whether one of those may run before the file's first statement, as in an import cycle. */
  mayRunEarly?: boolean;
}
