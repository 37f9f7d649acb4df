// The markers, for hosts that compile ES modules to CommonJS. Every edit keeps the lines and columns of the text.

import { ExportGraph } from '../export-list/export-graph.js';
import type { Files } from '../files/files.js';
import { scanLeniently } from '../importers/scan.js';
import { startsAsModule } from '../importers/statements/read-statements.js';
import { programOnTape, type Token } from '../importers/usage/token-tree.js';
import { withTape } from '../lexer/lex.js';
import { MAY_HAVE_STAR } from '../loader/graph/module-graph.js';
import { MARKERS } from '../platform/syntax/names.js';
import { withOwnGlobals } from '../rewrite/embedded-code.js';
import type { SourceEdit } from '../rewrite/source-edit.js';

/** at-run-time.ts as one expression, put in by the build. */
declare const MARKERS_TEXT: string;

/** An expression for the exports of at-run-time.ts. */
export const markersSource = (globalObject?: string): string => withOwnGlobals(MARKERS_TEXT, globalObject);

/** Only a text with a match is worth scanning. */
const MAY_NAME_MARKER = /__cjsUnwrapDefault|["']module\.exports["']/;

/** Whether a text exports a marker, or may pass one on with `export *`. */
export function mayCarryMarker(source: string): boolean {
  const namesMarker = MAY_NAME_MARKER.test(source);
  if (!namesMarker && !MAY_HAVE_STAR.test(source)) return false;
  const { exports, requests, isExact } = scanLeniently(source);
  if (requests.some(({ isStar }) => isStar)) return true;
  // JSX, for one, hides its exports from the lexer.
  return isExact ? exports.some(({ name }) => MARKERS.includes(name)) : namesMarker && hasExportStatement(source);
}

const hasExportStatement = (source: string): boolean =>
  source.split('\n').some((line) => line.trimStart().startsWith('export') && startsAsModule(line));

export function isMarkedModule(path: string, files: Files): boolean {
  if (!mayCarryMarker(files.source(path)) || files.info(path).format !== 'module') return false;
  return new ExportGraph(files).namesOf(path).names.some(({ name }) => MARKERS.includes(name));
}

/** The stretch whose removal stops a name from being exported: the `export` before it, or its item in braces. */
function exportingRange(name: Token): [start: number, end: number] | undefined {
  const keyword = name.previous?.previous;
  if (keyword?.kind === 'export') return [keyword.start, keyword.end];
  const item = name.parent?.kind === '{' ? name.parent.items.find((tokens) => tokens.includes(name)) : undefined;
  return item && [item[0].start, (name.next?.kind === ',' ? name.next : name).end];
}

/** Drops a module's own export of `__esModule`: compilers refuse it, or define it twice. */
export function dropESModuleExport(edit: SourceEdit, source: string): void {
  const exported =
    source.includes('__esModule') && scanLeniently(source).exports.find(({ name }) => name === '__esModule');
  try {
    const range = exported && withTape(source, () => exportingRange(programOnTape().tokenAt(exported.start)));
    if (range) edit.blank(...range);
  } catch {
    // The compiler has its own words for a text that cannot be lexed.
  }
}
