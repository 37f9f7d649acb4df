// The whole list of a module's names: the lexer, then the analyser, then, where allowed, an evaluation.

import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { aboutModule, CacheSlot } from '../files/cache-entry.js';
import { Files, type Resolver, type SuppliedSource } from '../files/files.js';
import { LexError, nameFileIn } from '../lexer/scan/errors.js';
import { cacheDirectory } from '../platform/cache/cache-files.js';
import { codedError, messageOf } from '../platform/diagnostics/errors.js';
import { debug, warnOnce } from '../platform/diagnostics/log.js';
import { appliesTo } from '../platform/fs/packages.js';
import { conditionFlags } from '../platform/node/flags.js';
import { checkOptions, type ListingOptions } from '../platform/options.js';
import { withEvaluation } from './evaluation/evaluate.js';
import { ExportGraph } from './export-graph.js';
import { nodeNames } from './node-names.js';
import type { FileExportList } from './result/export-list.js';

/** What an adapter knows of the place where the module will run. */
export interface HostContext {
  resolver?: Resolver;
  /** What a hook has made of the file. Nothing about it is cached, and as a rule it is not evaluated. */
  supplied?: SuppliedSource;
  /** Whether the file on disk runs the same as the supplied text, and so may be evaluated. */
  evaluatesFile?: boolean;
  /** Whether `window` and its kin may exist. */
  mayBeBrowser?: boolean;
  /** Whether the analyser is asked which getters throw. */
  probesGetters?: boolean;
  /** Whether an evaluation that fails for want of `window` is tried again in a simulated browser. */
  simulatesBrowser?: boolean;
  /** Whether the analyser's sketch will do. `complete` is then false, unless the module is evaluated. */
  skipsConservativePass?: boolean;
}

/** Lists the names of the module at an absolute path. Throws where that file cannot be read or lexed. */
export function listExports(path: string, options: ListingOptions, hostContext: HostContext = {}): FileExportList {
  const files = new Files(hostContext.resolver, hostContext.supplied);
  const { mayBeBrowser = false, probesGetters = false } = hostContext;
  const settings = { nodeEnv: options.nodeEnv ?? process.env.NODE_ENV, mayBeBrowser, probesGetters };
  const evaluates = (!hostContext.supplied || !!hostContext.evaluatesFile) && appliesTo(options.evaluate, path);
  const folder = hostContext.supplied ? undefined : cacheDirectory(options.cache, path);
  // A package that the user names is evaluated whatever the analyser says.
  const mustEvaluate = evaluates && typeof options.evaluate === 'object';
  const needsProof = evaluates ? !mustEvaluate : !hostContext.skipsConservativePass;
  const evaluation = evaluates && [mustEvaluate, !!hostContext.simulatesBrowser, conditionFlags()];
  const question = [settings, needsProof, evaluation, process.version, process.platform];
  const slot =
    folder === undefined ? undefined : new CacheSlot<FileExportList>(folder, [...aboutModule(path), ...question]);
  const stored = slot?.read(files);
  if (stored) {
    debug?.(`${path}: ${stored.names.length} names from the cache`);
    return stored;
  }

  const graph = new ExportGraph(files, settings);
  const names = graph.namesOf(path, needsProof);
  let exportList: FileExportList = {
    ...names,
    format: files.info(path).format,
    node: nodeNames(path, files),
    files: [],
  };
  let isWorthStoring = graph.wasCostly;
  if (evaluates && (mustEvaluate || !exportList.complete) && exportList.format !== 'module') {
    const limits = {
      ...settings,
      timeout: options.evaluateTimeout,
      simulatesBrowser: hostContext.simulatesBrowser,
      isCached: !!slot,
    };
    exportList = withEvaluation(exportList, path, files, limits);
    isWorthStoring = exportList.isEvaluated === true;
  }
  exportList.files = [...files.contents.keys()];
  debug?.(`${path}: ${exportList.names.length} names, ${exportList.complete ? 'complete' : 'incomplete'}`);
  if (isWorthStoring) slot?.write(exportList, files);
  return exportList;
}

/** The real path of a file that the user named, or an error that says what is wrong with it. */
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

/** `listExports` for a file that the user named: an error names that file. */
export function listNamedFile(path: string, options: ListingOptions, hostContext?: HostContext): FileExportList {
  try {
    return listExports(path, options, hostContext);
  } catch (error) {
    if (!(error instanceof LexError)) {
      throw codedError(
        (error as { code?: string }).code ?? 'ERR_CJS_NAMED_UNREADABLE',
        `Cannot read ${path}: ${messageOf(error)}`,
      );
    }
    nameFileIn(error, path);
    throw error;
  }
}

export function exportsOf(file: string | URL, options?: ListingOptions): { names: string[]; complete: boolean } {
  const { names, complete, warning } = listNamedFile(existingFile(file), checkOptions(options, 'exportsOf()'));
  if (warning) warnOnce(warning);
  return { names: names.map(({ name }) => name), complete };
}
