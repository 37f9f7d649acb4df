// Finds the installed ES packages that a project imports and that plain Node could not load, for Vite to process.

import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { aboutModule, CacheEntry } from '../files/cache-entry.js';
import { Files } from '../files/files.js';
import { scanLeniently } from '../importers/scan.js';
import { cacheDirectory } from '../platform/cache/cache-files.js';
import { debug } from '../platform/diagnostics/log.js';
import { isScriptPath, isSourcePath } from '../platform/fs/extensions.js';
import { isInNodeModules, packageName } from '../platform/fs/packages.js';
import { projectFilesIn } from '../platform/fs/project-files.js';
import type { Options } from '../platform/options.js';
import { resolveFile } from '../resolve/resolve-file.js';
import { isBareSpecifier } from '../resolve/specifiers.js';
import type { Finding, FindingKind } from './finding.js';
import { linksOf } from './link-findings.js';
import { ModuleExports } from './module-exports.js';

/** This has, for each kind of finding, the packages that have one, or that import one that has. */
type Verdict = Partial<Record<FindingKind, string[]>>;

/** A bundler accepts an import that Node refuses for one of these reasons. */
const BUNDLER_ACCEPTS: FindingKind[] = ['commonjs', 'absent', 'incomplete', 'attribute', 'asset'];

/** Whether every Node refuses an import, and a bundler takes it. */
function needsBundler({ kind, target = '', name = '', request }: Finding, exports: ModuleExports): boolean {
  if (request?.isDynamic) return false;
  if (kind === 'commonjs') return !exports.nodeNamesOf(target).versionDependent.includes(name);
  if (kind !== 'absent') return BUNDLER_ACCEPTS.includes(kind);
  return exports.formatOf(target) === 'json' || exports.commonJSBehind(target).length > 0;
}

/** Checks every ES module that an entry file imports statically. */
function judge(entry: string, files: Files, options: Options): Verdict {
  const exports = new ModuleExports(files, options);
  const importersOf = new Map<string, string[]>([[entry, []]]);
  const faultyFiles = new Map<FindingKind, Set<string>>();
  for (const path of importersOf.keys()) {
    if (exports.formatOf(path) !== 'module') continue;
    // A linked package lies outside node_modules, and its files count for the cache too.
    files.read(path);
    const { findings, resolved } = linksOf(exports.moduleAt(path), exports);
    for (const { kind } of findings.filter((finding) => needsBundler(finding, exports)))
      faultyFiles.set(kind, (faultyFiles.get(kind) ?? new Set()).add(path));
    for (const { request, target } of resolved) {
      if (!request.isDynamic) importersOf.set(target, [...(importersOf.get(target) ?? []), path]);
    }
  }
  const verdict: Verdict = {};
  for (const [kind, paths] of faultyFiles) {
    // Node would load what an external package imports, so each package on the way counts.
    for (const path of paths) for (const importer of importersOf.get(path) ?? []) paths.add(importer);
    verdict[kind] = [...new Set([...paths].flatMap((path) => packageName(path) ?? []))];
  }
  return verdict;
}

function cachedVerdictFor(entry: string, options: Options): Verdict {
  const files = new Files();
  if (files.info(entry).format !== 'module') return {};
  const directory = cacheDirectory(options.cache, entry);
  const question = [...aboutModule(entry), 'loadable', process.version];
  const cacheEntry = directory === undefined ? undefined : new CacheEntry<Verdict>(directory, question);
  const stored = cacheEntry?.read(files);
  if (stored) return stored;
  const verdict = judge(entry, files, options);
  cacheEntry?.write(verdict, files);
  return verdict;
}

/** Returns the installed files that the project's own sources import. A config file does not go through the bundler. */
function importedEntries(root: string): Set<string> {
  const firstImporters = new Map<string, string>();
  for (const path of projectFilesIn(root, isSourcePath).filter((file) => !/\.config\./.test(basename(file)))) {
    const source = readFileSync(path, 'utf8');
    // In a component, a statement may follow its <script> tag on one line.
    const { requests } = scanLeniently(isScriptPath(path) ? source : source.replace(/[>;]/g, '$&\n'));
    for (const { specifier = '' } of requests) {
      if (isBareSpecifier(specifier) && !firstImporters.has(specifier)) firstImporters.set(specifier, path);
    }
  }
  const files = new Files();
  const paths = [...firstImporters].flatMap(
    ([specifier, importer]) => resolveFile(specifier, importer, files).path ?? [],
  );
  return new Set(paths.filter((path) => isInNodeModules(path) && isScriptPath(path)));
}

export function unloadablePackages(root: string, options: Options, kinds = BUNDLER_ACCEPTS): string[] {
  const names = new Set<string>();
  for (const entry of options.repair === false ? [] : importedEntries(root)) {
    try {
      const verdict = cachedVerdictFor(entry, options);
      for (const name of kinds.flatMap((kind) => verdict[kind] ?? [])) names.add(name);
    } catch (error) {
      debug?.(`${entry} is left to Node after ${error}`);
    }
  }
  if (names.size > 0) debug?.(`Node could not load ${[...names].join(', ')}, so Vite processes them`);
  return [...names].sort();
}
