// What the name of a file, or of an export, says.

/** JavaScript or TypeScript, with or without JSX. */
export const SCRIPT_EXTENSION = /\.[cm]?[jt]sx?$/;

export const isPlainWord = (name: string): boolean => /^[A-Za-z_$][\w$]*$/.test(name);

/** A name as it stands in `import { … }` or `export { … }`. Only newer syntax allows the string. */
export const nameSource = (name: string): string => (isPlainWord(name) ? name : JSON.stringify(name));

/**
 * Only a static import adds these. In a namespace, `then` would hijack `await import()`, and `__esModule`
 * would send interop code that works today down another path.
 */
export const NEVER_LISTED: ReadonlySet<string> = new Set(['default', 'module.exports', 'then', '__esModule']);

/** The exports by which an ES module picks what `require()` returns. */
export const MARKERS: readonly string[] = ['module.exports', '__cjsUnwrapDefault'];

/** An object with more keys is data, such as a word list. Each key would cost a variable of a generated module. */
export const MAX_NAMES = 50_000;

/** Where they are not enumerable, a function has these by its kind, and they are none of its names. */
export const FUNCTION_KEYS: ReadonlySet<string> = new Set([
  'arguments',
  'caller',
  'length',
  'name',
  'prototype',
  'super_',
]);

/** The keys that the namespace of every CommonJS module has. */
export const standardKeys = (hasModuleExportsKey: boolean): string[] =>
  hasModuleExportsKey ? ['default', 'module.exports'] : ['default'];
