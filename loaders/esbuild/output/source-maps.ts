// Keeps an output's source map right. Our edits move nothing, but for the calls that we put before the first statement.

import { decode, encode } from '@jridgewell/sourcemap-codec';
import type { OutputFiles } from './files.js';
import type { ParsedOutput } from './parsed-output.js';

const INLINE_MAP = '//# sourceMappingURL=data:application/json;base64,';

/** Each segment of a line counts its column from the one before, so moving the first moves them all. */
function withShiftedLine(json: string, line: number, columns: number): string {
  const map = JSON.parse(json);
  const lines: string[] = map.mappings.split(';');
  const [first] = lines[line]?.split(',', 1) ?? [];
  if (!first) return json;
  const segments = decode(first);
  segments[0][0][0] += columns;
  lines[line] = encode(segments) + lines[line].slice(first.length);
  return `${JSON.stringify({ ...map, mappings: lines.join(';') }, null, 2)}\n`;
}

/** Writes the edited output, and its map if that has to change. */
export function writeWithSourceMap({ name, source, edit }: ParsedOutput, files: OutputFiles): void {
  const { insertions } = edit;
  let edited = edit.toString();
  if (insertions.length > 0) {
    const line = source.slice(0, insertions[0].start).split('\n').length - 1;
    const columns = insertions.reduce((sum, { code }) => sum + code.length, 0);
    const map = `${name}.map` in files.metafile.outputs ? files.read(`${name}.map`) : undefined;
    if (map !== undefined) files.write(`${name}.map`, withShiftedLine(map, line, columns));
    const lastLine = edited.lastIndexOf('\n', edited.length - 2) + 1;
    if (edited.startsWith(INLINE_MAP, lastLine)) {
      const start = lastLine + INLINE_MAP.length;
      const shifted = withShiftedLine(Buffer.from(edited.slice(start), 'base64').toString(), line, columns);
      edited = `${edited.slice(0, start)}${Buffer.from(shifted).toString('base64')}\n`;
    }
  }
  files.write(name, edited);
}
