// Decides which names a facade adds to a CommonJS module for one demand. No names means no facade.

import type { Names } from '../export-list/result/export-list.js';
import type { DefaultUse } from '../importers/statements/requests.js';
import { appliesTo } from '../platform/fs/packages.js';
import type { Options } from '../platform/options.js';
import { NEVER_LISTED } from '../platform/syntax/names.js';
import type { Reading } from '../runtime/read-export.js';
import type { Demand } from './import-usage.js';

export type Plan = Map<string, Reading>;

/** A CommonJS module as a host sees it. The analyser runs only when `listing` is called. */
export interface Offer {
  path: string;
  /** The names that the host links, with their values, without us. */
  linked(): Iterable<string>;
  links(name: string): boolean;
  /** Names that one host may link and another may not. */
  doubtful(): string[];
  /** Whether a name stands in the text, and so may be unset without an error. */
  shows(name: string): boolean;
  /** With `isWhole`, no effort is spared. */
  listing(isWhole?: boolean): Names;
  /** Whether the list is proven to lack no name. That can take a second pass of the analyser. */
  isComplete(): boolean;
}

export const usesBundlerInterop = (options: Options, path: string): boolean =>
  appliesTo(typeof options.interop === 'object' ? options.interop : options.interop === 'bundler', path);

/** The members that a namespace is asked for, and that we could add. */
const askedMembers = ({ spelled, tested }: Demand): string[] =>
  [...spelled, ...tested].filter((name) => name === 'module.exports' || !NEVER_LISTED.has(name));

const takesDefault = ({ named, spelled, needsKeys }: Demand): boolean =>
  named.has('default') || spelled.has('default') || needsKeys;

export const asksForNames = (demand: Demand): boolean =>
  demand.needsKeys || askedMembers(demand).length > 0 || [...demand.named.keys()].some((name) => name !== 'default');

/** Whether a demand can need a facade at all. A default or bare import does not, so its file is never read. */
export const mayNeedFacade = (demand: Demand, path: string, options: Options): boolean =>
  asksForNames(demand) || !!demand.defaultUse || changesDefault(demand, path, options);

/** Whether a namespace needs more than the host gives it. It is then listed whole: a call passes it as `this`. */
export const needsList = (demand: Demand, links: (name: string) => boolean): boolean =>
  demand.needsKeys || askedMembers(demand).some((name) => !links(name));

export const changesDefault = (demand: Demand, path: string, options: Options): boolean =>
  takesDefault(demand) && usesBundlerInterop(options, path);

/**
 * Whether a spelled name that is not listed is added on the chance that it exists. Where it does not, it is a key
 * with `undefined`, which only an importer that lists or tests the keys could tell from none.
 */
export function isWorthTrying(name: string, demand: Demand, offer: Offer): boolean {
  if (demand.tested.has(name) || name in Function.prototype) return false;
  return !demand.needsKeys || offer.listing().inherits || !offer.isComplete();
}

export const autoReading = (use: DefaultUse): Reading => `auto:${JSON.stringify(use)}`;

export const readingInBraces = (mustExist: boolean, options: Options): Reading =>
  mustExist && options.missing !== 'undefined' ? 'required' : 'optional';

function planNamespace(demand: Demand, offer: Offer, plan: Plan): void {
  const listing = offer.listing(demand.needsKeys);
  const reading = demand.readsValues ? 'spread' : 'listed';
  for (const name of [...listing.names.map((entry) => entry.name), ...offer.doubtful()]) {
    if (!offer.links(name) && !NEVER_LISTED.has(name)) plan.set(name, reading);
  }
  const plain = new Set(
    listing.seemsComplete ? listing.names.filter(({ mayWork }) => !mayWork).map(({ name }) => name) : [],
  );
  for (const name of demand.spelled) {
    if (offer.links(name) || NEVER_LISTED.has(name)) continue;
    // Equal plans share a facade, so a plain value stays merely listed.
    if (plan.has(name) ? !plain.has(name) : isWorthTrying(name, demand, offer)) plan.set(name, 'spelled');
  }
  // `export *` would pass the key on, and so change what require() of the importer returns.
  if (!demand.star && !offer.links('module.exports')) plan.set('module.exports', 'listed');
}

export function planFacade(demand: Demand, offer: Offer, options: Options): Plan {
  const plan: Plan = new Map();
  if (needsList(demand, offer.links)) planNamespace(demand, offer, plan);
  for (const [name, mustExist] of demand.named) {
    if (name === 'default' || offer.links(name)) continue;
    const isKnown = plan.has(name) && offer.listing().names.some((entry) => entry.name === name);
    plan.set(name, readingInBraces(mustExist && !isKnown && !offer.shows(name), options));
  }
  if (changesDefault(demand, offer.path, options)) plan.set('default', 'interop');
  else if (demand.defaultUse) plan.set('default', autoReading(demand.defaultUse));
  return plan;
}
