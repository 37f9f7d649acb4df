// Holds what is known about one imported CommonJS file. Each fact is found when an importer first needs it.

import { statSync } from 'node:fs';
import { ExportGraph } from '../export-list/export-graph.js';
import { type HostContext, listExports } from '../export-list/index.js';
import { nodeNames } from '../export-list/node-names.js';
import { type FileExportList, isGetterWithSideEffects, type ListedName } from '../export-list/result/export-list.js';
import { requireUsageOf } from '../imports/requires/require-usage.js';
import { mayDefineGetter } from '../lexer/accessors.js';
import { cacheDirectory } from '../platform/cache/cache-files.js';
import { debug, warnOnce } from '../platform/diagnostics/log.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import { nodeHas } from '../platform/node/versions.js';
import type { Options } from '../platform/options.js';
import { aboutModule, CacheEntry } from '../resolve/files/cache-entry.js';
import { type FileInfo, isPlainlyCommonJS } from '../resolve/files/file-info.js';
import { Files } from '../resolve/files/files.js';
import { isCapitalised, standardKeys } from '../text/names.js';
import type { ModuleInfo } from './plan.js';
import { mayWrapDefault, seemsToFail } from './wrapped-default.js';

/** Says which names of a CommonJS module a host links without us. */
export interface HostCapabilities {
  /** Whether it detects what Node's lexer does, and gives those names their values. */
  findsNodeNames: boolean;
  /** Whether it runs the module first and lists its enumerable keys, as Jest does from 30.4. */
  findsRuntimeKeys?: boolean;
  hasModuleExportsKey: boolean;
  /** Whether its importers are edited. That shows, so it is worth the analyser's time to rule out a needless edit. */
  isEdited?: boolean;
}

export const NODE_CAPABILITIES: HostCapabilities = {
  findsNodeNames: true,
  hasModuleExportsKey: nodeHas('moduleExportsKey'),
};

/** What the lexer finds in a file and in those that it re-exports. A named import needs no more than this. */
interface LexerResult {
  format: FileInfo['format'];
  /** Every Node detects these names. */
  detected: string[];
  /** One of Node's lexers may detect these, and another may not. */
  versionDependent: string[];
  /** Our lexer finds these. If one of them is unset at run time, that is no error. */
  foundInSource: string[];
  /** Whether an export may be a getter, here or in a file that the lexer does not follow. */
  mayHaveGetters: boolean;
  /** Whether it may have `__esModule` and a `default`. */
  mayWrapDefault: boolean;
  /** Whether `null` or `undefined` is assigned to `module.exports`. */
  mayBeNullish: boolean;
  /** Another lexer may lose its way in these files. */
  unusualFiles: string[];
}

/**
 * The lexer's result for an installed file is always cached: it seldom changes, and a start that finds them all cached
 * never loads the lexer. For the project's own files, it is cached from this size on.
 */
const MIN_CACHED_BYTES = 200_000;

const isEnumerable = ({ isNonEnumerable, isHiddenGetter }: ListedName): boolean => !isNonEnumerable && !isHiddenGetter;

const requiresOwnFile = (source: string): boolean =>
  requireUsageOf(source).specifiers.some((specifier) => specifier.startsWith('.'));

/** Returns a function that makes a set at its first call, and returns the same set from then on. */
function lazySet(list: () => string[]): () => Set<string> {
  let set: Set<string> | undefined;
  return () => {
    set ??= new Set(list());
    return set;
  };
}

function runLexer(path: string, files: Files): LexerResult {
  const info = files.info(path);
  if (info.format === 'unreadable') throw info.error;
  const found = info.format === 'commonjs' ? new ExportGraph(files).namesOf(path).names : [];
  const { certain, versionDependent } = nodeNames(path, files);
  const lexedFiles = [...files.contents].flatMap(([file, contents]) =>
    contents.info?.format === 'commonjs' ? [{ file, source: contents.source ?? '', ...contents.info }] : [],
  );
  const foundInSource = found.map(({ name }) => name);
  return {
    format: info.format,
    detected: certain,
    versionDependent,
    foundInSource,
    mayWrapDefault: mayWrapDefault(lexedFiles, foundInSource),
    mayHaveGetters: lexedFiles.some(
      ({ source, extended }) => mayDefineGetter(source) || (!extended.complete && requiresOwnFile(source)),
    ),
    mayBeNullish: info.format === 'commonjs' && info.extended.findings.mayBeNullish,
    unusualFiles: lexedFiles.filter(({ node }) => node.unusual).map(({ file }) => file),
  };
}

/** The file may turn out not to be CommonJS, which `format` tells. Each getter throws if it cannot be read or lexed. */
export class CommonJSModule {
  readonly path: string;
  private readonly options: Options;
  private readonly context: HostContext;
  private knownLexerResult: LexerResult | undefined;
  private isPlainlyCommonJS: boolean | undefined;
  private optimisticList: FileExportList | undefined;
  private knownConservativeList: FileExportList | undefined;

  constructor(path: string, options: Options, context: HostContext = {}) {
    this.path = path;
    this.options = options;
    this.context = context;
  }

  get format(): FileInfo['format'] {
    // With a cache, the lexer runs once for all starts. Without one, an `import()` may never need it.
    if (this.knownLexerResult || this.context.supplied || this.lexerCacheDirectory()) return this.lexerResult.format;
    this.isPlainlyCommonJS ??= isPlainlyCommonJS(this.path);
    return this.isPlainlyCommonJS ? 'commonjs' : this.lexerResult.format;
  }

  get lexerResult(): LexerResult {
    this.knownLexerResult ??= this.cached('lexer', (files) => runLexer(this.path, files));
    return this.knownLexerResult;
  }

  /** Returns the own names that are known to make no use of `this`. */
  private plainMembers(): string[] {
    const settings = {
      nodeEnv: this.options.nodeEnv ?? process.env.NODE_ENV,
      mayBeBrowser: false,
      probesGetters: false,
    };
    return this.cached(['plain members', settings], (files) =>
      [...new ExportGraph(files, settings).membersOf(this.path)].flatMap(([name, { mayUseThis }]) =>
        mayUseThis ? [] : name,
      ),
    );
  }

  private cached<Answer>(question: unknown, find: (files: Files) => Answer): Answer {
    const files = new Files(this.context.resolver, this.context.supplied);
    const directory = this.lexerCacheDirectory();
    if (directory === undefined) return find(files);
    const cacheEntry = new CacheEntry<Answer>(directory, [...aboutModule(this.path), question]);
    const stored = cacheEntry.read(files);
    if (stored) return stored;
    const result = find(files);
    cacheEntry.write(result, files);
    return result;
  }

  /** Returns undefined if there is no cache, or if the lexer's result for this file is not worth keeping. */
  private lexerCacheDirectory(): string | undefined {
    const { path, options, context } = this;
    const directory = context.supplied ? undefined : cacheDirectory(options.cache, path);
    const isWorthCaching = directory !== undefined && (isInNodeModules(path) || statSync(path).size > MIN_CACHED_BYTES);
    return isWorthCaching ? directory : undefined;
  }

  /** This list comes from the analyser's optimistic pass, or from an evaluation if the options ask for one. */
  get exportList(): FileExportList {
    if (!this.optimisticList) {
      this.optimisticList = listExports(this.path, this.options, { ...this.context, skipsConservativePass: true });
      if (this.optimisticList.warning) warnOnce(this.optimisticList.warning);
      debug?.(`${this.path}: Node finds ${this.optimisticList.node.certain.length} names by itself`);
    }
    return this.optimisticList;
  }

  private get conservativeList(): FileExportList {
    this.knownConservativeList ??= listExports(this.path, { ...this.options, evaluate: false }, this.context);
    return this.knownConservativeList;
  }

  /** This also has the names that the package's other files add. Only an importer that sees every key pays for it. */
  get fullExportList(): FileExportList {
    return this.exportList.mayBeExtended ? this.conservativeList : this.exportList;
  }

  /** Whether `fullExportList` is certain to lack no name. */
  get isComplete(): boolean {
    const { complete, seemsComplete, names } = this.fullExportList;
    if (complete || !seemsComplete) return complete;
    return this.conservativeList.complete && this.conservativeList.names.length === names.length;
  }

  /** The lexer knows only that a file has some getter, so the analyser may have to tell which names are one. */
  private get costlyGetters(): string[] {
    const { names } = this.fullExportList;
    const isVague = names.some(({ source, mayHaveSideEffects }) => source === 'lexer' && mayHaveSideEffects);
    const context = { ...this.context, probesGetters: true, skipsConservativePass: true };
    const probed = isVague ? listExports(this.path, this.options, context).names : [];
    return [...names, ...probed].filter(isGetterWithSideEffects).map(({ name }) => name);
  }

  /** Returns the module as a host with these capabilities sees it. */
  infoFor({ findsNodeNames, findsRuntimeKeys, hasModuleExportsKey, isEdited }: HostCapabilities): ModuleInfo {
    const standard = standardKeys(hasModuleExportsKey);
    const byLexer = lazySet(() => (findsNodeNames ? this.lexerResult.detected : []));
    const byRunning = lazySet(() =>
      findsRuntimeKeys ? this.exportList.names.filter(isEnumerable).map(({ name }) => name) : [],
    );
    const costlyGetters = lazySet(() => this.costlyGetters);
    const plainMembers = lazySet(() => this.plainMembers());
    const inSource = lazySet(() => this.lexerResult.foundInSource);
    return {
      path: this.path,
      detectedNames: lazySet(() => [...standard, ...byLexer(), ...byRunning()]),
      // The lexer's names are tried first, as they take no analysis.
      isDetected: (name) =>
        standard.includes(name) || (name !== 'module.exports' && (byLexer().has(name) || byRunning().has(name))),
      versionDependentNames: () => this.lexerResult.versionDependent,
      isInSource: (name) => inSource().has(name),
      exportList: (isFull) => (isFull ? this.fullExportList : this.exportList),
      isComplete: () => this.isComplete,
      isCostlyGetter: (name) => costlyGetters().has(name),
      mayFailWith: (usage) =>
        !usage.needs.every((need) => need.startsWith('.') && inSource().has(need.slice(1))) &&
        (!isEdited || seemsToFail(usage, this.exportList)),
      mayWrapDefault: () => this.lexerResult.mayWrapDefault,
      mayHaveESModuleFlag: () =>
        this.lexerResult.mayWrapDefault || this.exportList.names.some(({ name }) => name === '__esModule'),
      // By custom, a name with a capital is that of a constructor or a component.
      mayBeMethod: (name) => !isCapitalised(name) && !plainMembers().has(name),
    };
  }
}
