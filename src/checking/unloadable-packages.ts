// The installed ES packages that a project imports and plain Node could not load.

import { readFileSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { aboutModule, CacheEntry } from '../files/cache-entry.js';
import { Files } from '../files/files.js';
import { scanLeniently } from '../importers/scan.js';
import { cacheDirectory } from '../platform/cache/cache-files.js';
import { debug } from '../platform/diagnostics/log.js';
import { hasScriptExtension, isScriptPath } from '../platform/fs/extensions.js';
import { isInNodeModules, packageName } from '../platform/fs/packages.js';
import { projectFilesIn } from '../platform/fs/project-files.js';
import type { Options } from '../platform/options.js';
import { resolveFile } from '../resolve/resolve-file.js';
import { isBareSpecifier } from '../resolve/specifiers.js';
import { type LinkError, type LinkErrorKind, linksOf } from './link-errors.js';
import { ModuleExports } from './module-exports.js';

/** For each kind of refusal, the packages that have one, or that lead to one that has. */
type Verdict = Partial<Record<LinkErrorKind, string[]>>;

const COMPONENT_EXTENSIONS = ['.vue', '.svelte', '.astro', '.mdx'];

const mayHaveImports = (path: string): boolean =>
  hasScriptExtension(path) || COMPONENT_EXTENSIONS.includes(extname(path));

/** What a bundler takes. */
const BUNDLER_ACCEPTS: LinkErrorKind[] = ['commonjs', 'absent', 'incomplete', 'attribute', 'asset'];

function isCertain({ kind, target = '', imported }: LinkError, exports: ModuleExports): boolean {
  if (kind === 'commonjs') return !exports.nodeNamesOf(target).versionDependent.includes(imported?.name as string);
  if (kind !== 'absent') return BUNDLER_ACCEPTS.includes(kind);
  return target.endsWith('.json') || (!target.startsWith('node:') && exports.commonJSBehind(target).length > 0);
}

function judge(entry: string, files: Files, options: Options): Verdict {
  const exports = new ModuleExports(files, options);
  const importersOf = new Map<string, string[]>([[entry, []]]);
  const refused = new Map<LinkErrorKind, Set<string>>();
  for (const path of importersOf.keys()) {
    if (!isScriptPath(path) || files.info(path).format !== 'module') continue;
    const { linkErrors, targets } = linksOf(path, exports);
    for (const { kind } of linkErrors.filter((linkError) => isCertain(linkError, exports)))
      refused.set(kind, (refused.get(kind) ?? new Set()).add(path));
    for (const [{ isDynamic }, target] of targets) {
      if (!isDynamic && !target.startsWith('node:'))
        importersOf.set(target, [...(importersOf.get(target) ?? []), path]);
    }
  }
  const verdict: Verdict = {};
  for (const [kind, paths] of refused) {
    // Node would load what an external package imports, so each package on the way counts.
    for (const path of paths) for (const importer of importersOf.get(path) ?? []) paths.add(importer);
    verdict[kind] = [...new Set([...paths].flatMap((path) => packageName(path) ?? []))];
  }
  return verdict;
}

function verdictFor(entry: string, options: Options): Verdict {
  const files = new Files();
  if (files.info(entry).format !== 'module') return {};
  const folder = cacheDirectory(options.cache, entry);
  const slot =
    folder === undefined
      ? undefined
      : new CacheEntry<Verdict>(folder, [...aboutModule(entry), 'loadable', process.version]);
  const stored = slot?.read(files);
  if (stored) return stored;
  const verdict = judge(entry, files, options);
  slot?.write(verdict, files);
  return verdict;
}

/** The installed files that the project's own sources import. A config file runs in Node, and not through the bundler. */
function importedEntries(root: string): Set<string> {
  const files = new Files();
  const entries = new Set<string>();
  const firstImporters = new Map<string, string>();
  for (const path of projectFilesIn(root, mayHaveImports).filter((file) => !/\.config\./.test(basename(file)))) {
    // In a component, a statement may follow its <script> tag on one line.
    const text = readFileSync(path, 'utf8');
    for (const { specifier = '' } of scanLeniently(isScriptPath(path) ? text : text.replace(/[>;]/g, '$&\n'))
      .requests) {
      if (isBareSpecifier(specifier) && !firstImporters.has(specifier)) firstImporters.set(specifier, path);
    }
  }
  for (const [specifier, importer] of firstImporters) {
    const { path } = resolveFile(specifier, importer, files);
    if (path !== undefined && isInNodeModules(path) && isScriptPath(path)) entries.add(path);
  }
  return entries;
}

export function unloadablePackages(root: string, options: Options, kinds = BUNDLER_ACCEPTS): string[] {
  const names = new Set<string>();
  for (const entry of options.repair === false ? [] : importedEntries(root)) {
    try {
      const verdict = verdictFor(entry, options);
      for (const name of kinds.flatMap((kind) => verdict[kind] ?? [])) names.add(name);
    } catch (error) {
      debug?.(`${entry} is left to Node after ${error}`);
    }
  }
  if (names.size > 0) debug?.(`Node could not load ${[...names].join(', ')}, so Vite processes them`);
  return [...names].sort();
}
