// Finds a module's export list: with the lexer, then the analyser, and then, if the options allow it, by running the
// module in a child process.

import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LexError, nameFileIn } from '../lexer/scan/errors.js';
import { cacheDirectory } from '../platform/cache/cache-files.js';
import { codedError, messageOf } from '../platform/diagnostics/errors.js';
import { debug, warnOnce } from '../platform/diagnostics/log.js';
import { appliesTo } from '../platform/fs/packages.js';
import { conditionFlags } from '../platform/node/flags.js';
import { checkOptions, type ListingOptions } from '../platform/options.js';
import { aboutModule, CacheEntry } from '../resolve/files/cache-entry.js';
import { Files, type Resolver, type SuppliedSource } from '../resolve/files/files.js';
import { withEvaluation } from './evaluation/evaluate.js';
import { ExportGraph } from './export-graph.js';
import { nodeNames } from './node-names.js';
import { environmentOf } from './result/environment.js';
import type { FileExportList } from './result/export-list.js';

/** What an adapter knows about how its host will load the module. */
export interface HostContext {
  resolver?: Resolver;
  /** This is what a hook has made of the file. Its list is never cached, and as a rule it is not evaluated. */
  supplied?: SuppliedSource;
  /** Whether the file on disk runs the same as the supplied source, and so may be evaluated. */
  evaluatesFile?: boolean;
  /** Whether `window` and its kin may exist. */
  mayBeBrowser?: boolean;
  /** Whether the analyser is asked which getters throw. */
  probesGetters?: boolean;
  /** Whether an evaluation that fails for want of `window` is tried again in a simulated browser. */
  simulatesBrowser?: boolean;
  /** Whether the analyser's optimistic pass will do. `complete` is then false, unless the module is evaluated. */
  skipsConservativePass?: boolean;
}

/** Says when a module is run in a child process. One that the user names is run whatever the analyser says. */
function evaluationPolicy(
  path: string,
  { evaluate }: ListingOptions,
  { supplied, evaluatesFile }: HostContext,
): 'never' | 'if-incomplete' | 'always' {
  if ((supplied && !evaluatesFile) || !appliesTo(evaluate, path)) return 'never';
  return typeof evaluate === 'object' ? 'always' : 'if-incomplete';
}

/** Lists the names of the module at an absolute path. Throws if that file cannot be read or lexed. */
export function listExports(path: string, options: ListingOptions, context: HostContext = {}): FileExportList {
  const { mayBeBrowser = false, probesGetters = false, simulatesBrowser = false } = context;
  const files = new Files(context.resolver, context.supplied);
  const settings = { nodeEnv: options.nodeEnv ?? process.env.NODE_ENV, mayBeBrowser, probesGetters };
  const policy = evaluationPolicy(path, options, context);
  const decidesComplete = policy === 'never' ? !context.skipsConservativePass : policy === 'if-incomplete';

  const directory = context.supplied ? undefined : cacheDirectory(options.cache, path);
  const evaluation = policy !== 'never' && [policy, simulatesBrowser, conditionFlags()];
  const question = [...aboutModule(path), settings, decidesComplete, evaluation, process.version, process.platform];
  const cacheEntry = directory === undefined ? undefined : new CacheEntry<FileExportList>(directory, question);
  const stored = cacheEntry?.read(files);
  const [variables, hash] = stored?.environment ?? [];
  if (stored && (!variables || environmentOf(variables)[1] === hash)) {
    debug?.(`${path}: ${stored.names.length} names from the cache`);
    return stored;
  }

  const graph = new ExportGraph(files, settings);
  const found = graph.namesOf(path, decidesComplete);
  let list: FileExportList = { ...found, format: files.info(path).format, node: nodeNames(path, files), files: [] };
  let isWorthStoring = graph.wasCostly;
  if (list.format !== 'module' && (policy === 'always' || (policy === 'if-incomplete' && !list.complete))) {
    const { evaluateTimeout: timeout } = options;
    list = withEvaluation(list, path, files, { ...settings, timeout, simulatesBrowser, isCached: !!cacheEntry });
    isWorthStoring = list.environment !== undefined;
  }
  list.files = [...files.contents.keys()];
  debug?.(`${path}: ${list.names.length} names, ${list.complete ? 'complete' : 'incomplete'}`);
  if (isWorthStoring) cacheEntry?.write(list, files);
  return list;
}

/** Returns the real path of a file that the user named, or throws an error that says what is wrong with it. */
export function existingFile(file: string | URL): string {
  if (typeof file !== 'string' && typeof file?.href !== 'string') {
    throw codedError('ERR_INVALID_ARG_TYPE', `The file must be a path or a file: URL, not ${typeof file}`, TypeError);
  }
  const path = typeof file === 'string' && !file.startsWith('file:') ? resolve(file) : fileURLToPath(String(file));
  try {
    return realpathSync(path);
  } catch (error) {
    throw codedError((error as { code: string }).code, `Cannot read ${path}: ${messageOf(error)}`);
  }
}

/** Calls `listExports` for a file that the user named, and puts that file's name into any error. */
export function listNamedFile(path: string, options: ListingOptions, context?: HostContext): FileExportList {
  try {
    return listExports(path, options, context);
  } catch (error) {
    if (error instanceof LexError) {
      nameFileIn(error, path);
      throw error;
    }
    const { code = 'ERR_CJS_NAMED_UNREADABLE' } = error as { code?: string };
    throw codedError(code, `Cannot read ${path}: ${messageOf(error)}`);
  }
}

export function exportsOf(file: string | URL, options?: ListingOptions): { names: string[]; complete: boolean } {
  const { names, complete, warning } = listNamedFile(existingFile(file), checkOptions(options, 'exportsOf()'));
  if (warning) warnOnce(warning);
  return { names: names.map(({ name }) => name), complete };
}
