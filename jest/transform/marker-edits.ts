// The edits that make `require()` honour the markers under Jest.

import type { RequireCall } from '../../src/importers/usage/require-calls.js';
import { lex } from '../../src/lexer/lex.js';
import { markersSource } from '../../src/markers/compiled-modules.js';
import type { SourceEdit } from '../../src/rewrite/source-edit.js';

/** As long as `require`. Jest lets the factory of a mock use a name that starts so. */
const REQUIRE_STAND_IN = 'mock$rq';
/** The global object, whatever names a file declares. */
export const GLOBAL_OBJECT = '(()=>{}).constructor("return this")()';
/** Keeps the next statement out of Jest's coverage. */
export const UNCOVERED = '/* istanbul ignore next */';

const quote = JSON.stringify;

/** To be appended to an ES module once it is CommonJS. */
export const taggingSource = (): string =>
  `${UNCOVERED}typeof exports === "object" && ${markersSource(GLOBAL_OBJECT)}.tagAsCompiled(exports);`;

/** Makes the calls go to the function that `unwrappingSource` declares. */
export function redirectCalls(edit: SourceEdit, calls: RequireCall[], isTypeScript: boolean): void {
  for (const { start } of calls) edit.replace(start, start + REQUIRE_STAND_IN.length, REQUIRE_STAND_IN);
  if (isTypeScript) edit.append(`declare function ${REQUIRE_STAND_IN}(id: any): any;`);
}

/** With its calls redirected, Jest's lexer no longer sees a text's re-exports, nor the keys that follow one. */
function hintsFor(text: string): string[] {
  try {
    const { exports, reexports } = lex(text, 'node');
    if (reexports.length === 0) return [];
    return [
      ...reexports.map(({ specifier }) => `0 && __exportStar(require(${quote(specifier)}));`),
      ...exports.map(({ name }) => `0 && (exports[${quote(name)}] = 0);`),
    ];
  } catch {
    // It is no CommonJS, so it has none.
    return [];
  }
}

/** To be appended, after any compiler, to the edited form of `text`. */
export function unwrappingSource(text: string): string {
  const standIn = `function ${REQUIRE_STAND_IN}(id) { return ${markersSource(GLOBAL_OBJECT)}.unwrapped(require(id)); }`;
  return [standIn, ...hintsFor(text)].map((statement) => UNCOVERED + statement).join('');
}
