// Makes the markers (an export named "module.exports" or `__cjsUnwrapDefault`) work in hosts that compile ES modules to
// CommonJS. Every edit keeps the lines and columns of the source.

import { ExportGraph } from '../export-list/export-graph.js';
import type { Files } from '../files/files.js';
import { scanLeniently } from '../importers/scan.js';
import { startsAsModule } from '../importers/statements/read-statements.js';
import { programOnTape, type Token } from '../importers/usage/token-tree.js';
import { withTape } from '../lexer/lex.js';
import { MARKERS, MAY_HAVE_STAR } from '../platform/syntax/names.js';
import { withOwnGlobals } from '../rewrite/embedded-code.js';
import type { SourceEdit } from '../rewrite/source-edit.js';

/** The build replaces this with the code of embedded.ts, as one expression. */
declare const MARKERS_TEXT: string;

/** Returns the source of an expression that evaluates to the exports of embedded.ts. */
export const markersSource = (globalObject?: string): string => withOwnGlobals(MARKERS_TEXT, globalObject);

/** A source without a match names no marker, which spares us the scan. */
const MAY_NAME_MARKER = /__cjsUnwrapDefault|["']module\.exports["']/;

/** Returns true if the source exports a marker, or may re-export one with `export *`. */
export function mayCarryMarker(source: string): boolean {
  const namesMarker = MAY_NAME_MARKER.test(source);
  if (!namesMarker && !MAY_HAVE_STAR.test(source)) return false;
  const { exports, requests, isFullyLexed } = scanLeniently(source);
  if (requests.some(({ isStar }) => isStar)) return true;
  // If the lexer failed (on JSX, say), we have no list of exports, and any ES module that names a marker counts.
  return isFullyLexed ? exports.some(({ name }) => MARKERS.includes(name)) : namesMarker && hasExportStatement(source);
}

const hasExportStatement = (source: string): boolean =>
  source.split('\n').some((line) => line.trimStart().startsWith('export') && startsAsModule(line));

/** Returns true if the file is an ES module that exports a marker, by itself or through `export *`. */
export function isMarkedModule(path: string, files: Files): boolean {
  if (!mayCarryMarker(files.source(path)) || files.info(path).format !== 'module') return false;
  return new ExportGraph(files).namesOf(path).names.some(({ name }) => MARKERS.includes(name));
}

/**
 * Returns the range to remove so that a name is no longer exported: the `export` of `export const name`, or the `a as
 * name,` of `export { a as name, b }`.
 */
function exportingRange(name: Token): [start: number, end: number] | undefined {
  const keyword = name.previous?.previous;
  if (keyword?.kind === 'export') return [keyword.start, keyword.end];
  const item = name.parent?.kind === '{' ? name.parent.items.find((tokens) => tokens.includes(name)) : undefined;
  return item && [item[0].start, (name.next?.kind === ',' ? name.next : name).end];
}

/** Removes a module's own export of `__esModule`, because compilers either reject it or define it twice. */
export function dropESModuleExport(edit: SourceEdit, source: string): void {
  const exported =
    source.includes('__esModule') && scanLeniently(source).exports.find(({ name }) => name === '__esModule');
  try {
    const range = exported && withTape(source, () => exportingRange(programOnTape().tokenAt(exported.start)));
    if (range) edit.blank(...range);
  } catch {
    // Our lexer cannot read the source. We leave it as it is, and the compiler reports whatever is wrong with it.
  }
}
