// Throws the error for a missing name as Node throws its own: under the importer's line, and with no frame of ours.

import { locateImport } from './import-location.js';
import { type ImportSite, MISSING_EXPORT } from './missing-export.js';

export function throwAtImport(message: string, name: string, { importer, specifier }: ImportSite): never {
  const error = Object.assign(new SyntaxError(message), { code: MISSING_EXPORT });
  // Above an uncaught error, Node prints the line that made it, which would be ours. It does not for an error that has
  // come out of a `vm` script: it takes the line to be in the stack already.
  try {
    const { Script } = process.getBuiltinModule('node:vm');
    new Script('throw this.error').runInNewContext({ error });
  } catch {
    const location = locateImport(importer, specifier, name);
    const head = `SyntaxError: ${message}`;
    error.stack = location ? `${location.excerpt}\n${head}\n    at ${location.position}` : head;
  }
  throw error;
}
