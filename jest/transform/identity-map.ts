import type { TransformedSource } from '@jest/transform';
import { MagicString } from 'magic-string';

/** Returns a source map that maps each position of the source to itself. */
export function identityMap(source: string, path: string): TransformedSource['map'] {
  return new MagicString(source).generateMap({ source: path, hires: 'boundary', includeContent: true }).toString();
}
