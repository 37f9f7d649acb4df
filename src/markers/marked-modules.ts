// The markers, for hosts that compile ES modules to CommonJS. Every edit keeps the lines and columns of the text.

import type { RequireCall } from '../importers/require-calls.js';
import { scanModule } from '../importers/scan.js';
import { lex } from '../lexer/lex.js';
import type { Files } from '../listing/files.js';
import { ExportGraph } from '../listing/graph.js';
import { requiredValue } from './markers.js';

/** As long as `require`. Jest lets the factory of a mock use a name that starts so. */
const REQUIRE_STAND_IN = 'mock$rq';
/** The global object, whatever names a file declares. */
export const GLOBAL_OBJECT = '(()=>{}).constructor("return this")()';
/** Tells a module that was just compiled from one that was published as CommonJS, which Node never unwraps. */
const WAS_MODULE = 'Symbol.for("cjs-named.compiled")';

const quote = JSON.stringify;

export const mayCarryMarker = (text: string): boolean =>
  /__cjsUnwrapDefault|["']module\.exports["']|\bexport\s*\*/.test(text);

export function isMarkedModule(path: string, files: Files): boolean {
  if (!mayCarryMarker(files.text(path)) || files.facts(path).format !== 'module') return false;
  const { names } = new ExportGraph(files).namesOf(path);
  return names.some(({ name }) => name === 'module.exports' || name === '__cjsUnwrapDefault');
}

/** To be appended to an ES module once it is CommonJS. */
export const COMPILED_MODULE_TAG = `/* istanbul ignore next */typeof exports=="object"&&(({Reflect,Symbol})=>Reflect.defineProperty(exports,${WAS_MODULE},{value:true}))(${GLOBAL_OBJECT});`;

/** Makes the calls go to the function that `unwrappingRequireSource` declares. */
export function withUnwrappingCalls(text: string, calls: RequireCall[], isTypeScript: boolean): string {
  let edited = '';
  let copied = 0;
  for (const { start } of calls) {
    edited += text.slice(copied, start) + REQUIRE_STAND_IN;
    copied = start + REQUIRE_STAND_IN.length;
  }
  return edited + text.slice(copied) + (isTypeScript ? `\ndeclare function ${REQUIRE_STAND_IN}(id: any): any;` : '');
}

/** To be appended, after any compiler, to the edited form of `text`. */
export function unwrappingRequireSource(text: string): string {
  let source =
    `/* istanbul ignore next */function ${REQUIRE_STAND_IN}(id){const value=require(id),{Object,Symbol}=${GLOBAL_OBJECT};` +
    `const isModule=Object(value)===value&&(Object.hasOwn(value,${WAS_MODULE})||Object.getOwnPropertyDescriptor(value,Symbol.toStringTag)?.value==="Module"&&!Object.getPrototypeOf(value)&&!Object.isExtensible(value));` +
    `return isModule?(${requiredValue})(value):value}`;
  try {
    // The host's lexer no longer sees these re-exports, nor the keys that follow one.
    const { exports, reexports } = lex(text, 'node');
    if (reexports.length === 0) return source;
    for (const { specifier } of reexports)
      source += `/* istanbul ignore next */0&&__exportStar(require(${quote(specifier)}));`;
    for (const { name } of exports) source += `/* istanbul ignore next */0&&(exports[${quote(name)}]=0);`;
  } catch {
    // It is no CommonJS, so it has none.
  }
  return source;
}

/** Drops a module's own export of `__esModule`: compilers refuse it, or define it twice. */
export function withoutESModuleExport(text: string): string {
  let found: { start: number; end: number } | undefined;
  try {
    found = text.includes('__esModule')
      ? scanModule(text).exports.find(({ name }) => name === '__esModule')
      : undefined;
  } catch {
    return text;
  }
  if (!found) return text;
  const blank = (part: string): string => part.replace(/./g, ' ');
  const before = text.slice(0, found.start);
  const after = text.slice(found.end);
  const declaration = /\bexport(?=\s+(?:const|let|var)\s+$)/;
  if (declaration.test(before)) return before.replace(declaration, blank) + text.slice(found.start);
  const item = before.replace(/(?<=[{,])\s*(?:[\w$]+\s+as\s*)?$/, blank);
  return /[{,]\s*$/.test(item)
    ? item + blank(text.slice(found.start, found.end)) + after.replace(/^\s*,/, blank)
    : text;
}
