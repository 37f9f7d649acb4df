// Keeps an output's source map right, whether that is a file or stands in the output.

import { composeSourceMaps } from '../../../src/rewrite/source-maps/compose.js';
import type { OutputFiles } from './files.js';
import type { ParsedOutput } from './parsed-output.js';

const INLINE_MAP = '//# sourceMappingURL=data:application/json;base64,';

/** Writes the edited output, and its map if that has to change. */
export function writeWithSourceMap({ name, edit }: ParsedOutput, files: OutputFiles): void {
  let edited = edit.toString();
  // The remapping would resolve `sources` against a `sourceRoot`, and drop that.
  const composed = (json: string): string => {
    const { sourceRoot, ...map } = JSON.parse(json);
    return JSON.stringify({ ...composeSourceMaps(edit.decodedMap(name), map), sourceRoot });
  };
  if (edit.movesCode) {
    const map = `${name}.map` in files.metafile.outputs ? files.read(`${name}.map`) : undefined;
    if (map !== undefined) files.write(`${name}.map`, composed(map));
    const lastLine = edited.lastIndexOf('\n', edited.length - 2) + 1;
    if (edited.startsWith(INLINE_MAP, lastLine)) {
      const start = lastLine + INLINE_MAP.length;
      const json = composed(Buffer.from(edited.slice(start), 'base64').toString());
      edited = `${edited.slice(0, start)}${Buffer.from(json).toString('base64')}\n`;
    }
  }
  files.write(name, edited);
}
