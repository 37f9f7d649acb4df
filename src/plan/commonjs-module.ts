// A CommonJS file that is imported. Each thing about it is found when an importer first needs it.

import { statSync } from 'node:fs';
import { ExportGraph } from '../export-list/export-graph.js';
import { type HostContext, listExports } from '../export-list/index.js';
import { nodeNames } from '../export-list/node-names.js';
import type { FileExportList, ListedName } from '../export-list/result/export-list.js';
import { aboutModule, CacheSlot } from '../files/cache-entry.js';
import { isPlainlyCommonJS } from '../files/file-info.js';
import { Files } from '../files/files.js';
import { requireUsageOf } from '../importers/usage/require-usage.js';
import { mayDefineGetter } from '../lexer/accessors.js';
import { cacheDirectory } from '../platform/cache/cache-files.js';
import { debug, warnOnce } from '../platform/diagnostics/log.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import { nodeHas } from '../platform/node/versions.js';
import type { Options } from '../platform/options.js';
import { standardKeys } from '../platform/syntax/names.js';
import type { ModuleInfo } from './plan.js';

/** What the host links without us. */
export interface HostCapabilities {
  /** Whether it finds what Node's lexer does, and gives those names their values. */
  findsNodeNames: boolean;
  /** Whether it runs the module first, and lists its enumerable keys. */
  findsRuntimeKeys?: boolean;
  hasModuleExportsKey: boolean;
}

export const NODE_CAPABILITIES: HostCapabilities = {
  findsNodeNames: true,
  hasModuleExportsKey: nodeHas('moduleExportsKey'),
};

/** What the lexer alone knows, which is all that a named import needs. */
interface LexerResult {
  format: FileExportList['format'];
  /** Names that the host links without us. */
  detected: string[];
  /** Names that one of Node's lexers may find, and another may not. */
  versionDependent: string[];
  /** Names that stand in the text, and so may be unset at run time without an error. */
  foundInSource: string[];
  /** Whether an exported getter is possible, here or in a file that the lexer does not follow. */
  mayHaveGetters: boolean;
  /** Whether `null` or `undefined` is assigned to `module.exports`. */
  mayBeNullish: boolean;
  /** The files among those read that another lexer may lose its way in. */
  unusualFiles: string[];
}

/** An installed file seldom changes, and a start that finds each one cached never compiles the lexer. Others are cached from this size. */
const CACHED_SIZE = 200_000;

const isEnumerable = ({ isNonEnumerable, isHiddenGetter }: ListedName): boolean => !isNonEnumerable && !isHiddenGetter;

const requiresOwnFile = (text: string): boolean =>
  requireUsageOf(text).specifiers.some((specifier) => specifier.startsWith('.'));

function outlineOf(path: string, files: Files): LexerResult {
  const facts = files.info(path);
  if (facts.format === 'unreadable') throw facts.error;
  const lexed = facts.format === 'commonjs' ? new ExportGraph(files).namesOf(path) : undefined;
  const { certain: detected, versionDependent } = nodeNames(path, files);
  const scripts = [...files.contents].flatMap(([file, { info: each, source: text = '' }]) =>
    each?.format === 'commonjs' ? [{ file, text, ...each }] : [],
  );
  return {
    format: facts.format,
    detected,
    versionDependent,
    foundInSource: lexed?.names.map(({ name }) => name) ?? [],
    mayHaveGetters: scripts.some(
      ({ text, extended }) => mayDefineGetter(text) || (!extended.complete && requiresOwnFile(text)),
    ),
    mayBeNullish: facts.format === 'commonjs' && facts.extended.findings.mayBeNullish,
    unusualFiles: scripts.filter(({ node }) => node.unusual).map(({ file }) => file),
  };
}

export class CommonJSModule {
  readonly path: string;
  private readonly options: Options;
  readonly hostContext: HostContext;
  private knownOutline: LexerResult | undefined;
  private isCommonJS: boolean | undefined;
  private knownListing: FileExportList | undefined;
  private knownProof: FileExportList | undefined;

  constructor(path: string, options: Options, hostContext: HostContext = {}) {
    this.path = path;
    this.options = options;
    this.hostContext = hostContext;
  }

  /** Throws where the file cannot be read or lexed. */
  get format(): LexerResult['format'] {
    // With a cache, the outline is made once for all starts. Without, an `import()` may never need it.
    if (this.knownOutline || this.hostContext.supplied || this.outlineFolder()) return this.lexerResult.format;
    this.isCommonJS ??= isPlainlyCommonJS(this.path);
    return this.isCommonJS ? 'commonjs' : this.lexerResult.format;
  }

  /** Throws where the file cannot be read or lexed. */
  get lexerResult(): LexerResult {
    if (!this.knownOutline) {
      const files = new Files(this.hostContext.resolver, this.hostContext.supplied);
      const folder = this.outlineFolder();
      const slot =
        folder === undefined ? undefined : new CacheSlot<LexerResult>(folder, [...aboutModule(this.path), 'outline']);
      this.knownOutline = slot?.read(files);
      if (!this.knownOutline) {
        this.knownOutline = outlineOf(this.path, files);
        slot?.write(this.knownOutline, files);
      }
    }
    return this.knownOutline;
  }

  /** The cache folder, where the outline is worth keeping. */
  private outlineFolder(): string | undefined {
    const { path, options, hostContext } = this;
    const folder = hostContext.supplied ? undefined : cacheDirectory(options.cache, path);
    const isWorthCaching = folder !== undefined && (isInNodeModules(path) || statSync(path).size > CACHED_SIZE);
    return isWorthCaching ? folder : undefined;
  }

  /** Throws where the file cannot be read or lexed. */
  get exportList(): FileExportList {
    if (!this.knownListing) {
      this.knownListing = listExports(this.path, this.options, { ...this.hostContext, skipsConservativePass: true });
      if (this.knownListing.warning) warnOnce(this.knownListing.warning);
      debug?.(`${this.path}: Node finds ${this.knownListing.node.certain.length} names by itself`);
    }
    return this.knownListing;
  }

  private get provenListing(): FileExportList {
    this.knownProof ??= listExports(this.path, { ...this.options, evaluate: false }, this.hostContext);
    return this.knownProof;
  }

  /** `listing`, with the names that the package's other files add. Only an importer that sees every key pays for those. */
  get fullExportList(): FileExportList {
    return this.exportList.mayBeExtended ? this.provenListing : this.exportList;
  }

  /** Whether `wholeListing` is proven to lack no name. */
  get isComplete(): boolean {
    const { complete, seemsComplete, names } = this.fullExportList;
    if (complete || !seemsComplete) return complete;
    return this.provenListing.complete && this.provenListing.names.length === names.length;
  }

  /** The module as a host with these abilities sees it. */
  infoFor(host: HostCapabilities): ModuleInfo {
    let known: Set<string> | undefined;
    let detected: Set<string> | undefined;
    let foundInSource: Set<string> | undefined;
    const own = standardKeys(host.hasModuleExportsKey);
    const linked = (): Set<string> => {
      known ??= new Set([
        ...own,
        ...(host.findsNodeNames ? this.lexerResult.detected : []),
        ...(host.findsRuntimeKeys ? this.exportList.names.filter(isEnumerable).map(({ name }) => name) : []),
      ]);
      return known;
    };
    const isNative = (name: string): boolean => {
      detected ??= new Set(host.findsNodeNames ? this.lexerResult.detected : []);
      return detected.has(name);
    };
    return {
      path: this.path,
      detectedNames: linked,
      // The lexer's names come first, so that they take no analysis.
      isDetected: (name) =>
        own.includes(name) ||
        (name !== 'module.exports' && (isNative(name) || (!!host.findsRuntimeKeys && linked().has(name)))),
      versionDependentNames: () => this.lexerResult.versionDependent,
      isInSource: (name) => {
        foundInSource ??= new Set(this.lexerResult.foundInSource);
        return foundInSource.has(name);
      },
      exportList: (isWhole) => (isWhole ? this.fullExportList : this.exportList),
      isComplete: () => this.isComplete,
    };
  }
}
