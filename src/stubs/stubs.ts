// Writes stubs: ES modules that wrap a CommonJS entry and export its names.

import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { existingFile, listNamedFile } from '../export-list/index.js';
import type { FileExportList } from '../export-list/result/export-list.js';
import { offeredNames } from '../export-list/result/export-list.js';
import { codedError } from '../platform/diagnostics/errors.js';
import { warnOnce } from '../platform/diagnostics/log.js';
import { writeAtomically } from '../platform/fs/atomic-write.js';
import { directoriesUp, packageScopeOf } from '../platform/fs/packages.js';
import { appOptions, type OptionRule, type StubOptions } from '../platform/options.js';
import { RESERVED_WORDS } from '../text/reserved-words.js';
import { namedExportsSource } from './wrapper.js';

const STUB_RULES: Record<string, OptionRule> = {
  reservedWords: ['true or false', (value) => typeof value === 'boolean'],
};

/** Returns the specifier by which a stub imports its entry. It has forward slashes, and `#`, `?` and `%` stay part of the path. */
function specifierOf(entry: string, stubPath: string): string {
  const path = relative(dirname(stubPath), entry);
  // On Windows no relative path leads to another drive.
  if (isAbsolute(path)) return pathToFileURL(entry).href;
  const escaped = path.split(sep).map((part) => part.replace(/[%#?\\\t\n\r]/g, encodeURIComponent));
  return (escaped[0] === '..' ? escaped : ['.', ...escaped]).join('/');
}

function stubSource(specifier: string, exportList: FileExportList, keepsReservedWords: boolean): string {
  const from = JSON.stringify(specifier);
  const has = (wanted: string): boolean => exportList.names.some(({ name }) => name === wanted);
  if (exportList.format === 'module')
    return `export * from ${from};\n${has('default') ? `export { default } from ${from};\n` : ''}`;
  if (exportList.isEmpty) return `import ${from};\nexport {};\n`;

  const names = offeredNames(exportList.names).filter((name) => keepsReservedWords || !RESERVED_WORDS.has(name));
  const attributes = exportList.format === 'json' ? ' with { type: "json" }' : '';
  // Node's default import is the exports object. For a module with __esModule, a bundler's may be its default.
  const head = has('__esModule')
    ? `import * as entry from ${from}${attributes};\nconst exported = entry.default?.__esModule || !entry.__esModule ? entry.default : entry;\n`
    : `import exported from ${from}${attributes};\n`;
  const mayHaveDefault = has('default') || !exportList.complete;
  const value = mayHaveDefault
    ? 'Object.hasOwn(Object(exported), "default") ? exported.default : exported'
    : 'exported';
  return `${head}${namedExportsSource(names)}export default ${value};\n`;
}

/** Returns the real path that a file has or will have, as Node resolves a stub's import from there. */
function realPathToBe(path: string): string {
  for (const directory of directoriesUp(dirname(path)))
    if (existsSync(directory)) return join(existingFile(directory), relative(directory, path));
  return path;
}

export async function createESMStub(entry: string, stubPath: string, given?: StubOptions): Promise<string> {
  if (typeof stubPath !== 'string') {
    throw codedError('ERR_INVALID_ARG_TYPE', 'createESMStub() needs the path that the stub will have', TypeError);
  }
  const path = existingFile(entry);
  const options = { evaluate: true, ...appOptions(process.cwd(), given, 'the stub options', STUB_RULES) };
  const exportList = listNamedFile(path, options, { simulatesBrowser: true });
  if (exportList.warning) warnOnce(exportList.warning);
  return stubSource(specifierOf(path, realPathToBe(resolve(stubPath))), exportList, options.reservedWords ?? true);
}

export async function writeESMStub(entry: string, options?: StubOptions): Promise<string> {
  const path = existingFile(entry);
  const root = packageScopeOf(dirname(path)) ?? dirname(path);
  const stubPath = join(root, 'node_modules', '.cache', 'cjs-named', 'stubs', `${relative(root, path)}.mjs`);
  writeAtomically(stubPath, await createESMStub(path, stubPath, options));
  return stubPath;
}
