// A CommonJS file that is imported. Each thing about it is found when an importer first needs it.

import { Files } from '../listing/files.js';
import { ExportGraph } from '../listing/graph.js';
import { listExports, type Surroundings } from '../listing/index.js';
import type { Listing } from '../listing/listing.js';
import { nodeNames } from '../listing/node-names.js';
import { debug, warnOnce } from '../log.js';
import type { Options } from '../options.js';

/** What the lexer alone knows, which is all that a named import needs. */
interface Outline {
  format: Listing['format'];
  /** Names that the host links without us. */
  native: string[];
  /** Names that stand in the text, and so may be unset at run time without an error. */
  seen: Set<string>;
  /** The files among those read that another lexer may lose its way in. */
  unusualFiles: string[];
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
      const facts = files.facts(this.path);
      if (facts.format === 'unreadable') throw facts.error;
      const isCommonJS = facts.format === 'commonjs';
      const names = isCommonJS ? new ExportGraph(files).namesOf(this.path).names : [];
      this.knownOutline = {
        format: facts.format,
        native: nodeNames(this.path, files).certain,
        seen: new Set(names.map(({ name }) => name)),
        unusualFiles: [...files.contents].flatMap(([path, { facts }]) =>
          facts?.format === 'commonjs' && facts.node.unusual ? [path] : [],
        ),
      };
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
