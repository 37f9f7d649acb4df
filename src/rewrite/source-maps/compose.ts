// Joins source maps. It has a directory of its own because that makes it a chunk, which few runs have to load.

import remapping from '@jridgewell/remapping';

/** Given the map of our edit and the map of the code that we edited, returns the map from our code to the source. */
export const composeSourceMaps = (ours: string, earlier: string): string =>
  remapping([ours, earlier], () => null, true).toString();
