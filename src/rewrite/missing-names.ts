// Tells at build time that a named import does not exist. As a member, it would be `undefined` without a word.

import type { ModuleInfo } from '../plan/plan.js';
import { type ImportSite, missingNameMessage } from '../runtime/errors/missing-export.js';
import { nearestName } from '../runtime/errors/nearest-name.js';

export interface MissingName {
  message: string;
  /** Whether the output cannot work. Otherwise the module may get the name in a way that we have not seen. */
  isCertain: boolean;
}

/** `hasOtherBuild` says that a later bundler may take another build of the package, which may have the name. */
export function missingName(
  name: string,
  module: ModuleInfo,
  site: ImportSite,
  hasOtherBuild: boolean,
): MissingName | undefined {
  const isListed = (isFull: boolean): boolean => module.exportList(isFull).names.some((each) => each.name === name);
  if (name === 'module.exports' || isListed(false) || isListed(true)) return undefined;
  const { names, inherits, seemsComplete } = module.exportList(true);
  const known = names.map((each) => each.name);
  const message = missingNameMessage(name, known, site);
  if (!inherits && !hasOtherBuild && module.isComplete()) return { message, isCertain: true };
  const isLikely = (seemsComplete && !inherits) || nearestName(name, known) !== undefined;
  return isLikely ? { message: `As far as its source shows: ${message}`, isCertain: false } : undefined;
}
