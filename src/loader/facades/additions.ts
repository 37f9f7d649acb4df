// The names that a facade of the loader adds.

import type { ListedName } from '../../export-list/result/export-list.js';
import type { ImportSite } from '../../runtime/missing-export.js';
import { isAuto, type ReadMode, strengthOf } from '../../runtime/read-export.js';
import type { Provider } from '../reexports/star-exports.js';

export interface Addition {
  reading: ReadMode;
  /** The URLs of the CommonJS modules that may have the name. The first that has it gives its value. */
  sources: string[];
  /** Whom the error for a missing name points at. */
  importSite?: ImportSite;
  /** Whether a weaker reading may leave it without its value. To answer may take the analyser. */
  leavesUnread(weaker: ReadMode): boolean;
}

export type Additions = Map<string, Addition>;

/** An addition from the first of some modules that has the name. */
export function additionOf(name: string, reading: ReadMode, offers: Provider[], importSite?: ImportSite): Addition {
  const entryIn = (isWhole: boolean): ListedName | undefined =>
    offers[0][1].exportList(isWhole).names.find((each) => each.name === name);
  const entry = (): ListedName | undefined => entryIn(false) ?? entryIn(true);
  return {
    reading,
    sources: offers.map(([url]) => url),
    importSite: reading === 'required' ? importSite : undefined,
    leavesUnread: (weaker) =>
      !!(weaker === 'listed' ? entry()?.mayHaveSideEffects : weaker === 'spread' && entry()?.isHiddenGetter),
  };
}

export const isInBraces = ({ reading }: Addition): boolean => reading === 'required' || reading === 'optional';

export const isWeaker = (one: Addition, other: Addition): boolean =>
  strengthOf(one.reading) < strengthOf(other.reading);

/** Keeps the stronger of two wishes for a name. */
export function add(additions: Additions, name: string, addition: Addition): void {
  const earlier = additions.get(name);
  if (!earlier || isWeaker(earlier, addition)) additions.set(name, addition);
}

/** An error for a missing name is one importer's, and so is a default that was picked for its use. */
export const isPersonal = (additions: Additions): boolean =>
  [...additions.values()].some(({ importSite, reading }) => importSite || isAuto(reading));

export const keyOf = (additions: Additions): string =>
  JSON.stringify(
    [...additions].map(([name, { reading, sources, importSite }]) => [name, reading, sources, importSite]),
  );
