// A CommonJS file that is imported. Each thing about it is found when an importer first needs it.

import { statSync } from 'node:fs';
import { CacheSlot, cacheFolder } from '../listing/cache.js';
import { Files } from '../listing/files.js';
import { ExportGraph, GETTER } from '../listing/graph.js';
import { listExports, type Surroundings } from '../listing/index.js';
import type { Listing } from '../listing/listing.js';
import { nodeNames } from '../listing/node-names.js';
import { debug, warnOnce } from '../log.js';
import type { Options } from '../options.js';
import { isInNodeModules } from '../packages.js';

/** What the lexer alone knows, which is all that a named import needs. */
interface Outline {
  format: Listing['format'];
  /** Names that the host links without us. */
  native: string[];
  /** Names that stand in the text, and so may be unset at run time without an error. */
  seen: string[];
  /** Whether an exported getter is possible, here or in a file that the lexer does not follow. */
  mayHaveGetters: boolean;
  /** The files among those read that another lexer may lose its way in. */
  unusualFiles: string[];
}

/** An installed file seldom changes, and a start that finds each one cached never compiles the lexer. Others are cached from this size. */
const CACHED_SIZE = 200_000;

function outlineOf(path: string, files: Files): Outline {
  const facts = files.facts(path);
  if (facts.format === 'unreadable') throw facts.error;
  const lexed = facts.format === 'commonjs' ? new ExportGraph(files).namesOf(path) : undefined;
  const native = nodeNames(path, files).certain;
  const scripts = [...files.contents].flatMap(([file, { facts: each, text = '' }]) =>
    each?.format === 'commonjs' ? [{ file, text, ...each }] : [],
  );
  return {
    format: facts.format,
    native,
    seen: lexed?.names.map(({ name }) => name) ?? [],
    mayHaveGetters: scripts.some(
      ({ text, extended }) => GETTER.test(text) || (!extended.complete && /\brequire\s*\(\s*["']\./.test(text)),
    ),
    unusualFiles: scripts.filter(({ node }) => node.unusual).map(({ file }) => file),
  };
}

export class Target {
  readonly path: string;
  private readonly options: Options;
  readonly surroundings: Surroundings;
  private knownOutline: Outline | undefined;
  private knownListing: Listing | undefined;

  constructor(path: string, options: Options, surroundings: Surroundings = {}) {
    this.path = path;
    this.options = options;
    this.surroundings = surroundings;
  }

  /** Throws where the file cannot be read or lexed. */
  get outline(): Outline {
    if (!this.knownOutline) {
      const files = new Files(this.surroundings.resolver);
      const isWorthCaching = isInNodeModules(this.path) || statSync(this.path).size > CACHED_SIZE;
      const folder = isWorthCaching ? cacheFolder(this.options.cache, this.path) : undefined;
      const slot = folder === undefined ? undefined : new CacheSlot<Outline>(folder, this.path, ['outline']);
      this.knownOutline = slot?.read(files);
      if (!this.knownOutline) {
        this.knownOutline = outlineOf(this.path, files);
        slot?.write(this.knownOutline, files);
      }
    }
    return this.knownOutline;
  }

  /** Throws where the file cannot be read or lexed. */
  get listing(): Listing {
    if (!this.knownListing) {
      this.knownListing = listExports(this.path, this.options, this.surroundings);
      if (this.knownListing.warning) warnOnce(this.knownListing.warning);
      debug?.(`${this.path}: Node finds ${this.knownListing.node.certain.length} names by itself`);
    }
    return this.knownListing;
  }
}
