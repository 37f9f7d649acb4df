// Makes `require()` honour the markers. A marker is an export by which an ES module chooses what `require()` returns:
// `export { value as 'module.exports' }`, or `export const __cjsUnwrapDefault = true`.
//
// A compiler turns `import` into `require()` too, and such a call has to get the module as it is. So for the few
// modules that have a marker, we look at the caller's source.

import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { types } from 'node:util';
import { requireCalls } from '../../src/importers/requires/require-calls.js';
import { scanLeniently } from '../../src/importers/scan.js';
import { hasModuleSyntax } from '../../src/markers/compiled-modules.js';
import { MARKERS } from '../../src/platform/syntax/names.js';
import type { JestRuntime } from '../internals/jest-types.js';
import { isCompiledScript, type LoadedFile } from '../sandbox/transforms.js';

/** This runs for every `require()`, and no code of the module may notice it. */
export const hasMarker = (exported: unknown): exported is Record<string, unknown> =>
  typeof exported === 'object' &&
  exported !== null &&
  !types.isProxy(exported) &&
  MARKERS.some((name) => name in exported);

/** Whether a file was written as an ES module, and runs as CommonJS. */
export const wasModule = (file: LoadedFile | undefined): boolean =>
  !!file && (isCompiledScript(file) || file.edited !== file.compiled) && hasModuleSyntax(file.compiled.originalCode);

/** Returns the innermost frame of the current stack that lies in the given file. */
function frameIn(path: string): NodeJS.CallSite | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Object.assign(Error, { prepareStackTrace: (_: Error, frames: NodeJS.CallSite[]) => frames, stackTraceLimit: 20 });
  try {
    return (new Error().stack as unknown as NodeJS.CallSite[]).find((frame) => frame.getFileName() === path);
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** Returns the line and the column, both from 0, at which the source of `path` makes the current call. */
function callerPosition(path: string, runtime: JestRuntime): [line: number, column: number] | undefined {
  const frame = frameIn(path);
  if (!frame) return undefined;
  const [line, column] = [(frame.getLineNumber() ?? 1) - 1, (frame.getColumnNumber() ?? 1) - 1];
  let map: SourceMap;
  try {
    map = new SourceMap(JSON.parse(readFileSync(runtime.getSourceMaps().get(path) ?? '', 'utf8')));
  } catch {
    // A transformer that gives no map is taken to keep the positions.
    return [line, column];
  }
  const entry = map.findEntry(line, column);
  return 'originalLine' in entry ? [entry.originalLine, entry.originalColumn] : undefined;
}

/** Returns true if the `require(name)` that `path` is making stands so in its source, and was no `import`. */
export function isWrittenRequire(
  name: string,
  path: string,
  file: LoadedFile | undefined,
  runtime: JestRuntime,
): boolean {
  if (!file || !isCompiledScript(file)) return true;
  const source = file.compiled.originalCode;
  // A CommonJS test has neither word as a rule, and so need not wait for the lexer to load.
  const imports = /\b(?:import|export)\b/.test(source) ? scanLeniently(source).requests : [];
  if (imports.length === 0) return true;
  const calls = requireCalls(source).filter(({ specifier }) => specifier === undefined || specifier === name);
  const position = calls.length > 0 ? callerPosition(path, runtime) : undefined;
  if (!position) return false;

  const [line, column] = position;
  const lines = source.split('\n');
  const lineStart = lines.slice(0, line).reduce((length, text) => length + text.length + 1, 0);
  const isOnLine = calls.some(({ start }) => start >= lineStart && start < lineStart + (lines[line]?.length ?? 0));
  return isOnLine && !imports.some(({ start, end }) => start <= lineStart + column && lineStart + column < end);
}
