// A CommonJS file that is imported. Each thing about it is found when an importer first needs it.

import { statSync } from 'node:fs';
import { ExportGraph } from '../export-list/export-graph.js';
import { listExports, type Surroundings } from '../export-list/index.js';
import { nodeNames } from '../export-list/node-names.js';
import type { ListedName, Listing } from '../export-list/result/export-list.js';
import { aboutModule, CacheSlot } from '../files/cache-entry.js';
import { isPlainlyCommonJS } from '../files/file-info.js';
import { Files } from '../files/files.js';
import { loadingOf } from '../importers/usage/require-usage.js';
import { showsGetter } from '../lexer/accessors.js';
import { cacheFolder } from '../platform/cache/directory.js';
import { debug, warnOnce } from '../platform/diagnostics/log.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import { nodeHas } from '../platform/node/versions.js';
import type { Options } from '../platform/options.js';
import { standardKeys } from '../platform/syntax/names.js';
import type { Offer } from './plan.js';

/** What the host links without us. */
export interface HostAbilities {
  /** Whether it finds what Node's lexer does, and gives those names their values. */
  findsNodeNames: boolean;
  /** Whether it runs the module first, and lists its enumerable keys. */
  findsRuntimeKeys?: boolean;
  hasModuleExportsKey: boolean;
}

export const NODE_ABILITIES: HostAbilities = { findsNodeNames: true, hasModuleExportsKey: nodeHas('moduleExportsKey') };

/** What the lexer alone knows, which is all that a named import needs. */
interface Outline {
  format: Listing['format'];
  /** Names that the host links without us. */
  native: string[];
  /** Names that one of Node's lexers may find, and another may not. */
  doubtful: string[];
  /** Names that stand in the text, and so may be unset at run time without an error. */
  seen: string[];
  /** Whether an exported getter is possible, here or in a file that the lexer does not follow. */
  mayHaveGetters: boolean;
  /** Whether `null` or `undefined` is assigned to `module.exports`. */
  mayBeNullish: boolean;
  /** The files among those read that another lexer may lose its way in. */
  unusualFiles: string[];
}

/** An installed file seldom changes, and a start that finds each one cached never compiles the lexer. Others are cached from this size. */
const CACHED_SIZE = 200_000;

const isEnumerable = ({ isUnenumerable, isHidden }: ListedName): boolean => !isUnenumerable && !isHidden;

const requiresOwnFile = (text: string): boolean =>
  loadingOf(text).specifiers.some((specifier) => specifier.startsWith('.'));

function outlineOf(path: string, files: Files): Outline {
  const facts = files.facts(path);
  if (facts.format === 'unreadable') throw facts.error;
  const lexed = facts.format === 'commonjs' ? new ExportGraph(files).namesOf(path) : undefined;
  const { certain: native, doubtful } = nodeNames(path, files);
  const scripts = [...files.contents].flatMap(([file, { facts: each, text = '' }]) =>
    each?.format === 'commonjs' ? [{ file, text, ...each }] : [],
  );
  return {
    format: facts.format,
    native,
    doubtful,
    seen: lexed?.names.map(({ name }) => name) ?? [],
    mayHaveGetters: scripts.some(
      ({ text, extended }) => showsGetter(text) || (!extended.complete && requiresOwnFile(text)),
    ),
    mayBeNullish: facts.format === 'commonjs' && facts.extended.findings.mayBeNullish,
    unusualFiles: scripts.filter(({ node }) => node.unusual).map(({ file }) => file),
  };
}

export class Target {
  readonly path: string;
  private readonly options: Options;
  readonly surroundings: Surroundings;
  private knownOutline: Outline | undefined;
  private isCommonJS: boolean | undefined;
  private knownListing: Listing | undefined;
  private knownProof: Listing | undefined;

  constructor(path: string, options: Options, surroundings: Surroundings = {}) {
    this.path = path;
    this.options = options;
    this.surroundings = surroundings;
  }

  /** Throws where the file cannot be read or lexed. */
  get format(): Outline['format'] {
    // With a cache, the outline is made once for all starts. Without, an `import()` may never need it.
    if (this.knownOutline || this.surroundings.supplied || this.outlineFolder()) return this.outline.format;
    this.isCommonJS ??= isPlainlyCommonJS(this.path);
    return this.isCommonJS ? 'commonjs' : this.outline.format;
  }

  /** Throws where the file cannot be read or lexed. */
  get outline(): Outline {
    if (!this.knownOutline) {
      const files = new Files(this.surroundings.resolver, this.surroundings.supplied);
      const folder = this.outlineFolder();
      const slot =
        folder === undefined ? undefined : new CacheSlot<Outline>(folder, [...aboutModule(this.path), 'outline']);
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
    const { path, options, surroundings } = this;
    const folder = surroundings.supplied ? undefined : cacheFolder(options.cache, path);
    const isWorthCaching = folder !== undefined && (isInNodeModules(path) || statSync(path).size > CACHED_SIZE);
    return isWorthCaching ? folder : undefined;
  }

  /** Throws where the file cannot be read or lexed. */
  get listing(): Listing {
    if (!this.knownListing) {
      this.knownListing = listExports(this.path, this.options, { ...this.surroundings, skipsProof: true });
      if (this.knownListing.warning) warnOnce(this.knownListing.warning);
      debug?.(`${this.path}: Node finds ${this.knownListing.node.certain.length} names by itself`);
    }
    return this.knownListing;
  }

  private get provenListing(): Listing {
    this.knownProof ??= listExports(this.path, { ...this.options, evaluate: false }, this.surroundings);
    return this.knownProof;
  }

  /** `listing`, with the names that the package's other files add. Only an importer that sees every key pays for those. */
  get wholeListing(): Listing {
    return this.listing.mayBeExtended ? this.provenListing : this.listing;
  }

  /** Whether `wholeListing` is proven to lack no name. */
  get isComplete(): boolean {
    const { complete, seemsComplete, names } = this.wholeListing;
    if (complete || !seemsComplete) return complete;
    return this.provenListing.complete && this.provenListing.names.length === names.length;
  }

  /** The module as a host with these abilities sees it. */
  offerTo(host: HostAbilities): Offer {
    let known: Set<string> | undefined;
    let native: Set<string> | undefined;
    let seen: Set<string> | undefined;
    const own = standardKeys(host.hasModuleExportsKey);
    const linked = (): Set<string> => {
      known ??= new Set([
        ...own,
        ...(host.findsNodeNames ? this.outline.native : []),
        ...(host.findsRuntimeKeys ? this.listing.names.filter(isEnumerable).map(({ name }) => name) : []),
      ]);
      return known;
    };
    const isNative = (name: string): boolean => {
      native ??= new Set(host.findsNodeNames ? this.outline.native : []);
      return native.has(name);
    };
    return {
      path: this.path,
      linked,
      // The lexer's names come first, so that they take no analysis.
      links: (name) =>
        own.includes(name) ||
        (name !== 'module.exports' && (isNative(name) || (!!host.findsRuntimeKeys && linked().has(name)))),
      doubtful: () => this.outline.doubtful,
      shows: (name) => {
        seen ??= new Set(this.outline.seen);
        return seen.has(name);
      },
      listing: (isWhole) => (isWhole ? this.wholeListing : this.listing),
      isComplete: () => this.isComplete,
    };
  }
}
