// What a facade needs where it can import nothing of ours. The build turns this file into one expression's text.

import { type Asker, MISSING_EXPORT, missingExportMessage } from './missing-export.js';
import { type Host, type Reading, readExport } from './read-export.js';

export function read(host: Host, name: string, reading: Reading, asker: Asker): unknown {
  const found = readExport(host, name, reading);
  if (found || reading !== 'required') return found?.value;
  throw Object.assign(new SyntaxError(missingExportMessage(name, [host], asker)), { code: MISSING_EXPORT });
}
