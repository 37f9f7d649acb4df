// Describes the names that a facade adds. Unlike a `Plan`, these also say which module each name is read from.

import type { ListedName } from '../../export-list/result/export-list.js';
import type { ModuleInfo } from '../../plan/plan.js';
import type { ImportSite } from '../../runtime/errors/missing-export.js';
import { isAuto, type ReadMode, strengthOf } from '../../runtime/values/read-export.js';

/** A CommonJS module that may have a name. */
export interface Provider {
  url: string;
  info: ModuleInfo;
}

export interface Addition {
  mode: ReadMode;
  /** These are the URLs of the CommonJS modules that may have the name. The first that has it gives its value. */
  providers: string[];
  /** The error for a missing name points here. Only a name that has to exist has one. */
  importSite?: ImportSite;
  /** Whether the name is a getter that this weaker mode would not run. To answer may take the analyser. */
  isLeftUnreadBy(weaker: ReadMode): boolean;
}

export type Additions = Map<string, Addition>;

export function additionOf(name: string, mode: ReadMode, providers: Provider[], importSite?: ImportSite): Addition {
  const findIn = (isFull: boolean): ListedName | undefined =>
    providers[0].info.exportList(isFull).names.find((each) => each.name === name);
  const listed = (): ListedName | undefined => findIn(false) ?? findIn(true);
  return {
    mode,
    providers: providers.map(({ url }) => url),
    importSite: mode === 'required' ? importSite : undefined,
    isLeftUnreadBy: (weaker) =>
      !!(weaker === 'listed' ? listed()?.mayHaveSideEffects : weaker === 'spread' && listed()?.isHiddenGetter),
  };
}

export const isWeaker = (one: Addition, other: Addition): boolean => strengthOf(one.mode) < strengthOf(other.mode);

/** Adds a name, unless it is there already in a mode that is at least as strong. */
export function addStrongest(additions: Additions, name: string, addition: Addition): void {
  const earlier = additions.get(name);
  if (!earlier || isWeaker(earlier, addition)) additions.set(name, addition);
}

/** Whether no other importer can share a facade: it may throw at this importer's line, or has a default picked for it. */
export const isForOneImporter = (additions: Additions): boolean =>
  [...additions.values()].some(({ importSite, mode }) => importSite || isAuto(mode));

/** Returns a string that is equal for additions that can share a facade. */
export const keyOf = (additions: Additions): string =>
  JSON.stringify([...additions].map(([name, { mode, providers, importSite }]) => [name, mode, providers, importSite]));
