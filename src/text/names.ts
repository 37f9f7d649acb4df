// Facts about export names.

/** Whether a name is an ASCII identifier, and so can stand after a dot in any version of JavaScript. */
export const isPlainWord = (name: string): boolean => /^[A-Za-z_$][\w$]*$/.test(name);

/** Writes a name for `import { … }` or `export { … }`. Only ES2022 allows a string there, so a word stays a word. */
export const nameSource = (name: string): string => (isPlainWord(name) ? name : JSON.stringify(name));

/** Writes `object.name`, or `object["a b"]`. */
export const memberSource = (object: string, name: string): string =>
  isPlainWord(name) ? `${object}.${name}` : `${object}[${JSON.stringify(name)}]`;

/** Node gives these to CommonJS. An ES module has none of them. */
export const WRAPPER_VARIABLES: readonly string[] = ['require', 'module', 'exports', '__dirname', '__filename'];

/**
 * These are added only for a named import, and never to a namespace. There, `then` would hijack `await import()`, and
 * `__esModule` would send interop code that works today down another path.
 */
export const NEVER_LISTED: ReadonlySet<string> = new Set(['default', 'module.exports', 'then', '__esModule']);

/** With one of these exports, an ES module picks what `require()` returns. */
export const MARKERS: readonly string[] = ['module.exports', '__cjsUnwrapDefault'];

/** An object with more keys is data, such as a word list. Each key would cost a variable in a facade. */
export const MAX_NAMES = 50_000;

/** Every function has these keys. Unless they are enumerable, they are not exports. */
export const FUNCTION_KEYS: ReadonlySet<string> = new Set([
  'arguments',
  'caller',
  'length',
  'name',
  'prototype',
  'super_',
]);

/** Returns the keys that the namespace of every CommonJS module has. */
export const standardKeys = (hasModuleExportsKey: boolean): string[] =>
  hasModuleExportsKey ? ['default', 'module.exports'] : ['default'];

/** A source that does not match has no `export *`. A match may also be `export /* comment`. */
export const MAY_HAVE_STAR = /\bexport\s*[*/]/;

/** A source that does not match has neither `export { … }` nor `export * as`. */
export const MAY_REEXPORT_BY_NAME = /\bexport\s*[{*/]/;

/** By custom, such a name is that of a class, a component or an enum. */
export const isCapitalised = (name: string): boolean => /^\p{Lu}/u.test(name);

/** Returns a name from a file with nothing in it that could steer a terminal or break a line. */
export const shownName = (name: string): string => (/^[\p{L}\p{N}_$.-]+$/u.test(name) ? name : JSON.stringify(name));
