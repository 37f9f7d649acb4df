// Describes the names that a facade adds. Unlike a `Plan`, these also say which module each name is read from.

import type { CallStyle } from '../../ast/usage-types.js';
import type { ModuleInfo } from '../../plan/plan.js';
import type { ImportSite } from '../../runtime/errors/missing-export.js';
import { isUnwrapping, type ReadMode, strengthOf } from '../../runtime/values/read-export.js';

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
  /** This is set if the importer calls the name. */
  call?: CallStyle;
  /** This is set if a barrel exports the name by name. It is the member's own, which may be another. */
  member?: string;
  /** Whether the name is a getter with side effects. To answer may take the analyser. */
  isCostlyGetter(): boolean;
}

export type Additions = Map<string, Addition>;

export function additionOf(name: string, mode: ReadMode, providers: Provider[], importSite?: ImportSite): Addition {
  return {
    mode,
    providers: providers.map(({ url }) => url),
    importSite: mode === 'required' ? importSite : undefined,
    isCostlyGetter: () => providers[0].info.isCostlyGetter(name),
  };
}

const isWeaker = (one: Addition, other: Addition): boolean => strengthOf(one.mode) < strengthOf(other.mode);

/** Adds a name, unless it is there already in a mode that is at least as strong. */
export function addStrongest(additions: Additions, name: string, addition: Addition): void {
  const earlier = additions.get(name);
  if (!earlier || isWeaker(earlier, addition)) additions.set(name, addition);
}

/** Whether no other importer can share a facade: it may throw at this importer's line, or has a default picked for it. */
export const isForOneImporter = (additions: Additions): boolean =>
  [...additions.values()].some(({ importSite, mode }) => importSite || isUnwrapping(mode));

/** Returns a string that is equal for additions that can share a facade. */
export const keyOf = (additions: Additions): string =>
  JSON.stringify(
    [...additions].map(([name, { mode, providers, importSite, call }]) => [name, mode, providers, importSite, call]),
  );
