// These edits make `require()` honour the markers under Jest. A marker is an export by which an ES module chooses what
// `require()` returns: `export { value as 'module.exports' }`, or `export const __cjsUnwrapDefault = true`.

import type { RequireCall } from '../../src/importers/usage/require-calls.js';
import { lex } from '../../src/lexer/lex.js';
import { markersSource } from '../../src/markers/compiled-modules.js';
import type { SourceEdit } from '../../src/rewrite/source-edit.js';

/**
 * We rename `require` to this. It has the same length, so no column moves. It starts with "mock", because only then
 * does Jest let the factory of a `jest.mock()` use a variable from outside.
 */
const REQUIRE_STAND_IN = 'mock$rq';
/** This expression gives the global object, even in a file that declares its own `globalThis`. */
export const GLOBAL_OBJECT = '(()=>{}).constructor("return this")()';
/** This comment keeps the next statement out of Jest's coverage. */
export const COVERAGE_IGNORE = '/* istanbul ignore next */';

const quote = JSON.stringify;

/**
 * Returns the statement to append to an ES module that was compiled to CommonJS. It tags `exports` as a former ES
 * module, so that the stand-in for `require` looks for markers on it.
 */
export const tagAsCompiledSource = (): string =>
  `${COVERAGE_IGNORE}typeof exports === "object" && ${markersSource(GLOBAL_OBJECT)}.tagAsCompiled(exports);`;

/** Turns `require('a')` into `mock$rq('a')`, which calls the function that `requireStandInSource` declares. */
export function redirectRequireCalls(edit: SourceEdit, calls: RequireCall[], isTypeScript: boolean): void {
  for (const { start } of calls) edit.replace(start, start + REQUIRE_STAND_IN.length, REQUIRE_STAND_IN);
  if (isTypeScript) edit.append(`declare function ${REQUIRE_STAND_IN}(id: any): any;`);
}

/**
 * Once `module.exports = require('a')` is renamed, Jest's lexer no longer sees the re-export. In `{ ...require('a'), b
 * }` it also loses the keys that follow. This returns dead code that shows it both again.
 */
function lexerHintsFor(source: string): string[] {
  try {
    const { exports, reexports } = lex(source, 'node');
    if (reexports.length === 0) return [];
    return [
      ...reexports.map(({ specifier }) => `0 && __exportStar(require(${quote(specifier)}));`),
      ...exports.map(({ name }) => `0 && (exports[${quote(name)}] = 0);`),
    ];
  } catch {
    // The source is not CommonJS, so Jest's lexer has nothing to find in it.
    return [];
  }
}

/** Returns the declaration of the stand-in for `require`, to append after compiling. `source` is the unedited one. */
export function requireStandInSource(source: string): string {
  const standIn = `function ${REQUIRE_STAND_IN}(id) { return ${markersSource(GLOBAL_OBJECT)}.unwrapped(require(id)); }`;
  return [standIn, ...lexerHintsFor(source)].map((statement) => COVERAGE_IGNORE + statement).join('');
}
