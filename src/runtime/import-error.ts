// Throws the error for a missing name as Node throws its own: under the importer's line, and with no frame of ours.

import { locateImport } from '../importers/import-location.js';
import { type ImportSite, MISSING_EXPORT } from './missing-export.js';

export function throwAtImport(message: string, name: string, { importer, specifier }: ImportSite): never {
  const error = Object.assign(new SyntaxError(message), { code: MISSING_EXPORT });
  // Above an uncaught error, Node prints the line that made it, unless an error in a script has been given its line.
  try {
    const { Script } = process.getBuiltinModule('node:vm');
    new Script('throw this.error').runInNewContext({ error });
  } catch {
    const place = locateImport(importer, specifier, name);
    const head = `SyntaxError: ${message}`;
    error.stack = place ? `${place.excerpt}\n${head}\n    at ${place.position}` : head;
  }
  throw error;
}
