// Runs an installed file without an extension as the CommonJS that it is, though its package has "type": "module". Older
// Nodes do so by themselves, and yargs 17 counts on that.

import { readFileSync, statSync } from 'node:fs';
import { debug } from '../../../../src/platform/diagnostics/log.js';
import { compilesAsCommonJS } from '../../../../src/resolve/files/file-info.js';
import { overrideCompile } from './override-compile.js';

const USES_COMMONJS = /\brequire\(|\bmodule\.exports\b|\bexports\.\w/;
/** Such a file runs as an ES module too. */
const TESTS_FOR_COMMONJS = /\btypeof (?:require|module|exports)\b/;

export function keepCommonJS(module: NodeJS.Module): void {
  // `createRequire` makes a module of any path.
  const isFile = statSync(module.filename, { throwIfNoEntry: false })?.isFile();
  const written = isFile ? readFileSync(module.filename, 'utf8') : '';
  if (!USES_COMMONJS.test(written) || TESTS_FOR_COMMONJS.test(written) || !compilesAsCommonJS(written)) return;
  debug?.(`${module.filename}: repaired to CommonJS`);
  overrideCompile(module, (source, filename) => [source, filename, 'commonjs']);
}
