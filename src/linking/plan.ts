// Decides which names a facade adds for one demand. No names means no facade.

import type { Options } from '../options.js';
import { appliesTo } from '../packages.js';
import type { Demand } from './importer.js';
import type { Reading } from './read-export.js';
import type { Target } from './target.js';

export type Plan = Map<string, Reading>;

/** What the host links without us. */
export interface HostAbilities {
  /** Whether it finds what Node's lexer does, and gives those names their values. */
  findsNodeNames: boolean;
  /** Whether it runs the module first, and lists its enumerable keys. */
  findsRuntimeKeys?: boolean;
  hasModuleExportsKey: boolean;
}

/**
 * Only a static import adds these. In a namespace, `then` would hijack `await import()`, and `__esModule`
 * would send interop code that works today down another path.
 */
const NEVER_LISTED = new Set(['default', 'module.exports', 'then', '__esModule']);

export const usesBundlerInterop = (options: Options, path: string): boolean =>
  appliesTo(typeof options.interop === 'object' ? options.interop : options.interop === 'bundler', path);

/** Whether a demand can need a facade at all. A default or bare import does not, so its file is never read. */
export function mayNeedFacade(demand: Demand, path: string, options: Options): boolean {
  if (demand.namespace || demand.star) return true;
  return demand.named.size > (demand.named.has('default') && !usesBundlerInterop(options, path) ? 1 : 0);
}

/** `taken`: names that another `export *` beside this one provides. Adding them would make both ambiguous. */
export function planFacade(
  demand: Demand,
  target: Target,
  options: Options,
  host: HostAbilities,
  taken?: Set<string>,
): Plan {
  const plan: Plan = new Map();
  const listing = demand.namespace || demand.star ? target.listing : undefined;
  if ((listing ?? target.outline).format !== 'commonjs') return plan;
  const found = new Set(host.findsNodeNames ? (listing?.node.certain ?? target.outline.native) : []);
  for (const { name, isHidden, isUnenumerable } of host.findsRuntimeKeys ? target.listing.names : []) {
    if (!isHidden && !isUnenumerable) found.add(name);
  }
  const isNative = (name: string): boolean =>
    name === 'default' || (name === 'module.exports' ? host.hasModuleExportsKey : found.has(name));

  const hidden = new Set<string>();
  if (listing) {
    for (const { name, isHidden } of listing.names) if (isHidden) hidden.add(name);
    for (const name of [...listing.names.map((entry) => entry.name), ...listing.node.doubtful]) {
      if (!isNative(name) && !NEVER_LISTED.has(name) && !taken?.has(name)) plan.set(name, 'listed');
    }
    // `export *` would pass the key on, and so change what require() of the importer returns.
    if (!demand.star && !host.hasModuleExportsKey) plan.set('module.exports', 'listed');
  }
  const isProvided = (name: string): boolean => isNative(name) || (plan.has(name) && !hidden.has(name));

  const mayHaveMore = !listing?.complete || listing.inherits;
  const isWanted = (name: string): boolean =>
    !isProvided(name) &&
    !NEVER_LISTED.has(name) &&
    (hidden.has(name) || (mayHaveMore && !(name in Function.prototype)));
  for (const name of demand.spelled(isWanted)) plan.set(name, 'spelled');

  let seen: Set<string> | undefined;
  const isSeen = (name: string): boolean => {
    seen ??= new Set(target.outline.seen);
    return seen.has(name);
  };
  for (const [name, mustExist] of demand.named) {
    if (isProvided(name)) continue;
    const mayBeUnset = !mustExist || options.missing === 'undefined' || hidden.has(name) || isSeen(name);
    plan.set(name, mayBeUnset ? 'optional' : 'required');
  }
  if ((demand.namespace || demand.named.has('default')) && usesBundlerInterop(options, target.path)) {
    plan.set('default', 'interop');
  }
  return plan;
}
