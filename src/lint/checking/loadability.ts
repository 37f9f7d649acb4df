// Finds out whether plain Node can load an installed ES module, or whether it needs a bundler.

import { cacheDirectory } from '../../platform/cache/cache-files.js';
import { debug } from '../../platform/diagnostics/log.js';
import { isScriptPath } from '../../platform/fs/extensions.js';
import type { Options } from '../../platform/options.js';
import { aboutModule, CacheEntry } from '../../resolve/files/cache-entry.js';
import { Files } from '../../resolve/files/files.js';
import type { Finding, FindingKind } from './finding.js';
import { linksOf } from './link-findings.js';
import { ProgramModules } from './program-modules.js';

/** This is why a file needs a bundler. With `vite-meta` it links, but reads `import.meta.env` or the like. */
export type Fault = FindingKind | 'vite-meta';

export interface Loadability {
  /** These are the ES modules that an entry file reaches by static imports, itself included. */
  files: string[];
  /** This has, for each fault, the indexes of the files that have it, or that import one that has. */
  faulty: Partial<Record<Fault, number[]>>;
}

/** A bundler accepts an import that Node refuses for one of these reasons. */
export const BUNDLER_ACCEPTS: Fault[] = ['commonjs', 'absent', 'incomplete', 'attribute', 'asset'];

const MAY_READ_VITE_META = /\bimport\.meta\.(?:env|glob|hot)\b/;

/** Whether every Node refuses an import, and a bundler takes it. */
function needsBundler({ kind, target = '', name = '', request }: Finding, exports: ProgramModules): boolean {
  if (request?.isDynamic) return false;
  if (kind === 'commonjs') return !exports.nodeNamesOf(target).versionDependent.includes(name);
  if (kind !== 'absent') return BUNDLER_ACCEPTS.includes(kind);
  return exports.formatOf(target) === 'json' || exports.commonJSBehind(target).length > 0;
}

/** Checks every ES module that an entry file imports statically. */
function judge(entry: string, files: Files, options: Options): Loadability {
  const exports = new ProgramModules(files, options);
  const importersOf = new Map<string, string[]>([[entry, []]]);
  const indexes = new Map<string, number>();
  const faultyFiles = new Map<Fault, Set<string>>();
  for (const path of importersOf.keys()) {
    if (exports.formatOf(path) !== 'module') continue;
    indexes.set(path, indexes.size);
    const { findings, resolved } = linksOf(exports.moduleAt(path), exports);
    const faults: Fault[] = findings.filter((finding) => needsBundler(finding, exports)).map(({ kind }) => kind);
    if (MAY_READ_VITE_META.test(files.source(path))) faults.push('vite-meta');
    for (const fault of faults) faultyFiles.set(fault, (faultyFiles.get(fault) ?? new Set()).add(path));
    for (const { request, target } of resolved) {
      if (!importersOf.has(target) && !request.isDynamic) importersOf.set(target, []);
      if (!request.isDynamic) importersOf.get(target)?.push(path);
    }
  }
  const graph: Loadability = { files: [...indexes.keys()], faulty: {} };
  for (const [fault, paths] of faultyFiles) {
    // Node would load what an external file imports, so each file on the way counts.
    for (const path of paths) for (const importer of importersOf.get(path) ?? []) paths.add(importer);
    graph.faulty[fault] = [...paths].map((path) => indexes.get(path) as number);
  }
  return graph;
}

/** The graph is empty for a file that is no ES module, or that cannot be read. Such a file is left to Node. */
export function moduleGraphOf(entry: string, options: Options): Loadability {
  try {
    const files = new Files();
    if (!isScriptPath(entry)) return { files: [], faulty: {} };
    const directory = cacheDirectory(options.cache, entry);
    const question = [...aboutModule(entry), 'loadable', process.version];
    const cacheEntry = directory === undefined ? undefined : new CacheEntry<Loadability>(directory, question);
    const stored = cacheEntry?.read(files);
    if (stored) return stored;
    const graph = files.info(entry).format === 'module' ? judge(entry, files, options) : { files: [], faulty: {} };
    cacheEntry?.write(graph, files);
    return graph;
  } catch (error) {
    debug?.(`${entry} is left to Node after ${error}`);
    return { files: [], faulty: {} };
  }
}
