// Keeps an output's source map right, whether that is a file or stands in the output.
//
// Our edits move no line, so only the columns of the edited lines change. To remap the whole of a large bundle would take
// longer than esbuild does to build it.

import { decode, encode } from '@jridgewell/sourcemap-codec';
import type { Change } from '../../../src/text/edit/source-edit.js';
import type { OutputFiles } from './files.js';
import type { ParsedOutput } from './parsed-output.js';

const INLINE_MAP = '//# sourceMappingURL=data:application/json;base64,';

/** Splits changes at the line breaks. Each piece has columns for positions, and the key is its line, from 0. */
function changesByLine(source: string, changes: Change[]): Map<number, Change[]> {
  const byLine = new Map<number, Change[]>();
  let [line, lineStart, lineEnd] = [0, 0, source.indexOf('\n')];
  for (const change of changes) {
    const codes = change.code.split('\n');
    let { start } = change;
    for (const [index, text] of source.slice(start, change.end).split('\n').entries()) {
      while (lineEnd >= 0 && lineEnd < start)
        [line, lineStart, lineEnd] = [line + 1, lineEnd + 1, source.indexOf('\n', lineEnd + 1)];
      const piece = { start: start - lineStart, end: start - lineStart + text.length, code: codes[index] ?? '' };
      if (!byLine.get(line)?.push(piece)) byLine.set(line, [piece]);
      start += text.length + 1;
    }
  }
  return byLine;
}

/** A column is counted from the start of its line, so a line can be rewritten alone. What was replaced maps to its start. */
function shiftedLine(mappings: string, changes: Change[]): string {
  const [segments] = decode(mappings);
  let [next, growth] = [0, 0];
  for (const segment of segments) {
    for (; next < changes.length && changes[next].end <= segment[0]; next++)
      growth += changes[next].code.length - (changes[next].end - changes[next].start);
    segment[0] = Math.min(segment[0], changes[next]?.start ?? segment[0]) + growth;
  }
  return encode([segments]);
}

/** Writes the edited output, and its map if that has to change. */
export function writeWithSourceMap({ name, source, edit }: ParsedOutput, files: OutputFiles): void {
  let edited = edit.toString();
  const shifted = (json: string): string => {
    const map = JSON.parse(json);
    const lines: string[] = map.mappings.split(';');
    for (const [line, changes] of changesByLine(source, edit.sortedChanges()))
      if (lines[line]) lines[line] = shiftedLine(lines[line], changes);
    return `${JSON.stringify({ ...map, mappings: lines.join(';') }, null, 2)}\n`;
  };
  if (edit.movesCode) {
    const map = `${name}.map` in files.metafile.outputs ? files.read(`${name}.map`) : undefined;
    if (map !== undefined) files.write(`${name}.map`, shifted(map));
    const lastLine = edited.lastIndexOf('\n', edited.length - 2) + 1;
    if (edited.startsWith(INLINE_MAP, lastLine)) {
      const start = lastLine + INLINE_MAP.length;
      const json = shifted(Buffer.from(edited.slice(start), 'base64').toString());
      edited = `${edited.slice(0, start)}${Buffer.from(json).toString('base64')}\n`;
    }
  }
  files.write(name, edited);
}
