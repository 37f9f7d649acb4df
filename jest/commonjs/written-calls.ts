// A compiler turns `import` and `import()` into `require()` too. This tells from the caller's source which of the three
// stands there. Few calls need to know: those of a module with a marker, or with a top-level await.

import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { requireCalls } from '../../src/imports/requires/require-calls.js';
import { scanLeniently } from '../../src/imports/scan.js';
import type { JestRuntime } from '../internals/jest-types.js';
import { isCompiledScript, type LoadedFile } from '../sandbox/sandbox.js';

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

export const mayHaveCompiledImportCall = (file: LoadedFile | undefined): boolean =>
  !!file && isCompiledScript(file) && file.compiled.originalCode.includes('import(');

/** Returns true if the `require(name)` stands for an `import()`. A file that also has a statement for that name has made this call before. */
export function isWrittenImportCall(
  name: string,
  path: string,
  file: LoadedFile | undefined,
  runtime: JestRuntime,
): boolean {
  if (!file || !isCompiledScript(file)) return false;
  const source = file.compiled.originalCode;
  const { requests, isFullyLexed } = scanLeniently(source);
  if (requests.some(({ specifier, isDynamic, isTypeOnly }) => specifier === name && !isDynamic && !isTypeOnly))
    return false;
  // The lexer finds no call among JSX.
  const hasCall = isFullyLexed
    ? requests.some(({ specifier, isDynamic }) => isDynamic && (specifier ?? name) === name)
    : /\bimport\s*\(/.test(source);
  return hasCall && !(isFullyLexed && isWrittenRequire(name, path, file, runtime));
}
