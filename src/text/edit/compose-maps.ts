// Joins source maps. It has a directory of its own because that makes it a chunk, which few runs have to load.

import remapping, { type SourceMap, type SourceMapInput } from '@jridgewell/remapping';
import type { DecodedSourceMap } from 'magic-string';

/** Given the map of our edit and any map of the code that we edited, returns the map from our code to the source. */
export function composeSourceMaps(ours: DecodedSourceMap, earlier: SourceMapInput | undefined): SourceMap {
  const maps = [{ ...ours, version: 3 } as SourceMapInput, ...(earlier === undefined ? [] : [earlier])];
  return remapping(maps, () => null);
}
