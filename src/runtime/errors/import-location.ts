// Finds a named import in the importer's file on disk, for an error message. That file is what a person can open,
// whatever a load hook has made of it.

import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { scanLeniently } from '../../imports/scan.js';
import { withoutBOM } from '../../platform/fs/package-json.js';
import { EVAL_URL, evalSource } from '../../platform/node/eval-source.js';
import { lineFinder } from '../../text/lines.js';

export interface ImportLocation {
  /** Three lines, as Node prints them above a link error: `url:line`, the line of source, and carets under the name. */
  excerpt: string;
  /** `url:line:column` */
  position: string;
}

/** A minified line is cut to this many characters on each side of the name. */
const MAX_CONTEXT = 120;

/**
 * Returns the file's source, or the code of `node --eval`. Returns undefined if the file cannot be read, or is gone.
 */
function readSource(path: string): string | undefined {
  try {
    return EVAL_URL.test(pathToFileURL(path).href) ? evalSource() : withoutBOM(readFileSync(path, 'utf8'));
  } catch {
    return undefined;
  }
}

/** Finds the `name` in `import { name } from 'specifier'`. Returns undefined if the file on disk has no such import. */
export function locateImport(path: string, specifier: string, name: string): ImportLocation | undefined {
  const source = readSource(path) ?? '';
  const position = scanLeniently(source)
    .requests.flatMap((request) => (request.specifier === specifier ? request.names : []))
    .find((imported) => imported.name === name)?.position;
  if (position === undefined) return undefined;
  const lineEnd = /[\n\r\u2028\u2029]/;
  const before = source.slice(0, position).split(lineEnd).at(-1) as string;
  const [after] = source.slice(position, position + name.length + MAX_CONTEXT).split(lineEnd);
  const shown = before.slice(-MAX_CONTEXT);
  const line = `${pathToFileURL(path)}:${lineFinder(source)(position)}`;
  return {
    excerpt: `${line}\n${shown}${after}\n${shown.replace(/[^\t]/g, ' ')}${'^'.repeat(Math.max(name.length, 1))}`,
    position: `${line}:${before.length + 1}`,
  };
}
