// Decides which names a facade adds to a CommonJS module for one demand. No names means no facade.

import type { ExportList } from '../export-list/result/export-list.js';
import type { DefaultUsage } from '../importers/statements/requests.js';
import { appliesTo } from '../platform/fs/packages.js';
import type { Options } from '../platform/options.js';
import { NEVER_LISTED } from '../platform/syntax/names.js';
import type { ReadMode } from '../runtime/read-export.js';
import type { ImportUsage } from './import-usage.js';

export type Plan = Map<string, ReadMode>;

/** A CommonJS module as a host sees it. The analyser runs only when `listing` is called. */
export interface ModuleInfo {
  path: string;
  /** The names that the host links, with their values, without us. */
  detectedNames(): Iterable<string>;
  isDetected(name: string): boolean;
  /** Names that one host may link and another may not. */
  versionDependentNames(): string[];
  /** Whether a name stands in the text, and so may be unset without an error. */
  isInSource(name: string): boolean;
  /** With `isWhole`, no effort is spared. */
  exportList(isWhole?: boolean): ExportList;
  /** Whether the list is proven to lack no name. That can take a second pass of the analyser. */
  isComplete(): boolean;
}

export const usesBundlerInterop = (options: Options, path: string): boolean =>
  appliesTo(typeof options.interop === 'object' ? options.interop : options.interop === 'bundler', path);

/** The members that a namespace is asked for, and that we could add. */
const askedMembers = ({ accessed, tested }: ImportUsage): string[] =>
  [...accessed, ...tested].filter((name) => name === 'module.exports' || !NEVER_LISTED.has(name));

const takesDefault = ({ named, accessed, needsKeys }: ImportUsage): boolean =>
  named.has('default') || accessed.has('default') || needsKeys;

export const asksForNames = (usage: ImportUsage): boolean =>
  usage.needsKeys || askedMembers(usage).length > 0 || [...usage.named.keys()].some((name) => name !== 'default');

/** Whether a demand can need a facade at all. A default or bare import does not, so its file is never read. */
export const mayNeedFacade = (usage: ImportUsage, path: string, options: Options): boolean =>
  asksForNames(usage) || !!usage.defaultUsage || changesDefault(usage, path, options);

/** Whether a namespace needs more than the host gives it. It is then listed whole: a call passes it as `this`. */
export const needsList = (usage: ImportUsage, isDetected: (name: string) => boolean): boolean =>
  usage.needsKeys || askedMembers(usage).some((name) => !isDetected(name));

export const changesDefault = (usage: ImportUsage, path: string, options: Options): boolean =>
  takesDefault(usage) && usesBundlerInterop(options, path);

/**
 * Whether a spelled name that is not listed is added on the chance that it exists. Where it does not, it is a key
 * with `undefined`, which only an importer that lists or tests the keys could tell from none.
 */
export function isWorthTrying(name: string, usage: ImportUsage, offer: ModuleInfo): boolean {
  if (usage.tested.has(name) || name in Function.prototype) return false;
  return !usage.needsKeys || offer.exportList().inherits || !offer.isComplete();
}

export const autoReadMode = (use: DefaultUsage): ReadMode => `auto:${JSON.stringify(use)}`;

export const readingInBraces = (mustExist: boolean, options: Options): ReadMode =>
  mustExist && options.missing !== 'undefined' ? 'required' : 'optional';

function planNamespace(usage: ImportUsage, offer: ModuleInfo, plan: Plan): void {
  const exportList = offer.exportList(usage.needsKeys);
  const reading = usage.readsValues ? 'spread' : 'listed';
  for (const name of [...exportList.names.map((entry) => entry.name), ...offer.versionDependentNames()]) {
    if (!offer.isDetected(name) && !NEVER_LISTED.has(name)) plan.set(name, reading);
  }
  const plain = new Set(
    exportList.seemsComplete
      ? exportList.names.filter(({ mayHaveSideEffects }) => !mayHaveSideEffects).map(({ name }) => name)
      : [],
  );
  for (const name of usage.accessed) {
    if (offer.isDetected(name) || NEVER_LISTED.has(name)) continue;
    // Equal plans share a facade, so a plain value stays merely listed.
    if (plan.has(name) ? !plain.has(name) : isWorthTrying(name, usage, offer)) plan.set(name, 'spelled');
  }
  // `export *` would pass the key on, and so change what require() of the importer returns.
  if (!usage.star && !offer.isDetected('module.exports')) plan.set('module.exports', 'listed');
}

export function planFacade(usage: ImportUsage, offer: ModuleInfo, options: Options): Plan {
  const plan: Plan = new Map();
  if (needsList(usage, offer.isDetected)) planNamespace(usage, offer, plan);
  for (const [name, mustExist] of usage.named) {
    if (name === 'default' || offer.isDetected(name)) continue;
    const isKnown = plan.has(name) && offer.exportList().names.some((entry) => entry.name === name);
    plan.set(name, readingInBraces(mustExist && !isKnown && !offer.isInSource(name), options));
  }
  if (changesDefault(usage, offer.path, options)) plan.set('default', 'interop');
  else if (usage.defaultUsage) plan.set('default', autoReadMode(usage.defaultUsage));
  return plan;
}
