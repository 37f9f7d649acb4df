// Indexes the names behind one barrel's `export *`, so that a question about a name takes no walk over its modules. A
// barrel may have hundreds, and each of its statements asks.

import type { ListedName } from '../../export-list/result/export-list.js';
import { MAX_NAMES } from '../../text/names.js';
import type { Provider } from '../virtual/additions.js';

/** A name in the export list of a module. */
export interface Listing {
  entry: ListedName;
  provider: Provider;
}

/** Returns, for each name, the URLs of the modules that have it. */
function urlsByName(providers: Provider[], namesOf: (provider: Provider) => Iterable<string>): Map<string, string[]> {
  const urls = new Map<string, string[]>();
  for (const provider of providers) {
    for (const name of namesOf(provider)) {
      if (!urls.has(name)) urls.set(name, []);
      urls.get(name)?.push(provider.url);
    }
  }
  return urls;
}

export class ClosureNames {
  /** These are the CommonJS modules that we can lex. */
  readonly providers: Provider[];
  /** These are the names of the ES modules and the built-in ones. It is undefined if some module's are not known. */
  private readonly otherNames: Set<string> | undefined;
  private readonly detected: Map<string, string[]>;
  private readonly versionDependent: Map<string, string[]>;
  private firstListing: Map<string, Listing> | undefined;

  constructor(providers: Provider[], otherNames: Set<string> | undefined) {
    this.providers = providers;
    this.otherNames = otherNames;
    this.detected = urlsByName(providers, ({ info }) => info.detectedNames());
    this.versionDependent = urlsByName(providers, ({ info }) => info.versionDependentNames());
  }

  /** Whether Node gets a name through the barrel. If the names of some module are not known, any name passes. */
  isPassedOn(name: string): boolean {
    return !this.otherNames || this.otherNames.has(name) || this.detected.has(name);
  }

  /** Whether any Node may get a name through the barrel, from another module than the CommonJS one at `url`. */
  mayComeFromOtherThan(url: string, name: string): boolean {
    const hasOther = (urls: Map<string, string[]>): boolean => !!urls.get(name)?.some((each) => each !== url);
    return !this.otherNames || this.otherNames.has(name) || hasOther(this.detected) || hasOther(this.versionDependent);
  }

  /** Returns, for each name, the first module that has it in its export list. A list grows once its module has run. */
  listedNow(isFull: boolean): Map<string, Listing> {
    const byName = new Map<string, Listing>();
    for (const provider of this.providers) {
      const { names } = provider.info.exportList(isFull);
      for (const entry of names.length > MAX_NAMES ? [] : names)
        if (!byName.has(entry.name)) byName.set(entry.name, { entry, provider });
    }
    return byName;
  }

  /** The same, as it was at the first call. That will do for a named import, which is looked for in all if it is not here. */
  listedAtFirst(): Map<string, Listing> {
    this.firstListing ??= this.listedNow(false);
    return this.firstListing;
  }
}
