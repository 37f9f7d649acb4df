import type { TransformedSource } from '@jest/transform';
import { MagicString } from 'magic-string';

/** A source map that leads each position of a text to itself. */
export function identityMap(text: string, path: string): TransformedSource['map'] {
  return new MagicString(text).generateMap({ source: path, hires: 'boundary', includeContent: true }).toString();
}
