// Decides which names to add to a CommonJS module for one import. An empty plan means that the host needs no help.

import type { DefaultUsage } from '../ast/usage-types.js';
import type { ExportList, ListedName } from '../export-list/result/export-list.js';
import { appliesTo } from '../platform/fs/packages.js';
import type { Options } from '../platform/options.js';
import type { ReadMode } from '../runtime/values/read-export.js';
import { MAX_NAMES, NEVER_LISTED } from '../text/names.js';
import type { ImportUsage } from './import-usage.js';

/** The names to add, each with the way in which its value is read. */
export type Plan = Map<string, ReadMode>;

/** A CommonJS module as one host sees it. The analyser runs only if `exportList` or `isComplete` is called. */
export interface ModuleInfo {
  path: string;
  /** Returns the names that the host links without us. */
  detectedNames(): Iterable<string>;
  isDetected(name: string): boolean;
  /** Returns the names that one version of the host may detect, and another may not. */
  versionDependentNames(): string[];
  /** Whether the lexer found the name in the source. If it is then unset at run time, that is no error. */
  isInSource(name: string): boolean;
  /** With `isFull`, the list also has the names that the package's other files add, which takes longer. */
  exportList(isFull?: boolean): ExportList;
  /** Whether the full list is certain to lack no name. That can take a second pass of the analyser. */
  isComplete(): boolean;
  /** Whether a name is a getter with side effects. That can take the analyser too. */
  isCostlyGetter(name: string): boolean;
  /** Whether it may have `__esModule` and a `default`. */
  mayWrapDefault(): boolean;
  mayHaveESModuleFlag(): boolean;
  /** Whether a name may be a function that needs its object as `this`. That takes the analyser. */
  mayBeMethod(name: string): boolean;
  /** If this is set, a default is picked at run time only where it returns true. */
  mayFailWith?(usage: DefaultUsage): boolean;
}

export const usesBundlerInterop = (options: Options, path: string): boolean =>
  appliesTo(typeof options.interop === 'object' ? options.interop : options.interop === 'bundler', path);

/** Returns the `a` of each `ns.a` and `'a' in ns`, if it is a name that we could add. */
const usedMembers = ({ accessed, tested }: ImportUsage): string[] =>
  [...accessed.keys(), ...tested].filter((name) => name === 'module.exports' || !NEVER_LISTED.has(name));

const mayUseDefault = ({ named, accessed, needsKeys }: ImportUsage): boolean =>
  named.has('default') || accessed.has('default') || needsKeys;

/** Whether an import uses more than the default. */
export const usesNames = (usage: ImportUsage): boolean =>
  usage.needsKeys || usedMembers(usage).length > 0 || [...usage.named.keys()].some((name) => name !== 'default');

/** Whether an import gets `exports.default` as its default, by `interop: 'bundler'`. */
export const changesDefault = (usage: ImportUsage, path: string, options: Options): boolean =>
  mayUseDefault(usage) && usesBundlerInterop(options, path);

/** Returns the usage by which an import's default is picked at run time, or undefined if it is `module.exports`. */
export function usageForUnwrapping(
  { defaultUsage }: Pick<ImportUsage, 'defaultUsage'>,
  module: Pick<ModuleInfo, 'mayWrapDefault' | 'mayFailWith'>,
): DefaultUsage | undefined {
  const usage = defaultUsage && module.mayWrapDefault() ? defaultUsage() : undefined;
  return usage && module.mayFailWith?.(usage) !== false ? usage : undefined;
}

/** Whether an import can need a facade at all. `import 'a'` does not, so 'a' is never read. */
export const mayNeedFacade = (usage: ImportUsage, path: string, options: Options): boolean =>
  usesNames(usage) || !!usage.defaultUsage || changesDefault(usage, path, options);

/** Whether a namespace needs more than the host detects. It then gets the whole list, as a detected `ns.f()` has it as `this`. */
export const needsExportList = (usage: ImportUsage, isDetected: (name: string) => boolean): boolean =>
  usage.needsKeys || usedMembers(usage).some((name) => !isDetected(name));

/**
 * Given `ns.a`, where the export list lacks `a`: returns true if we add it on the chance that it exists. If it does not,
 * the namespace has a key with `undefined`, which only an importer that lists or tests the keys could notice.
 */
export function isWorthTrying(name: string, usage: ImportUsage, module: ModuleInfo): boolean {
  if (usage.tested.has(name) || name in Function.prototype) return false;
  return !usage.needsKeys || module.exportList().inherits || !module.isComplete();
}

export const unwrappingMode = (usage: DefaultUsage): ReadMode => `unwrap:${JSON.stringify(usage)}`;

/** Returns how to read a name that the importer gets only as one of all the keys, or undefined to leave it out. */
export function listingMode(entry: ListedName, { getters }: ImportUsage, module: ModuleInfo): ReadMode | undefined {
  if (getters === 'list') return 'listed';
  const mayBeLeftOut = entry.mayHaveSideEffects && (getters === 'omit' || entry.isHiddenGetter);
  return mayBeLeftOut && module.isCostlyGetter(entry.name) ? undefined : 'spread';
}

export const namedImportReadMode = (mustExist: boolean, options: Options): ReadMode =>
  mustExist && options.missing !== 'undefined' ? 'required' : 'optional';

/** Plans for `import * as ns`: the export list, and each member that the importer accesses. */
function planNamespace(usage: ImportUsage, module: ModuleInfo, plan: Plan): void {
  const list = module.exportList(usage.needsKeys);
  const { seemsComplete } = list;
  // An object with so many keys is data, and gets only the members that the importer uses.
  const isData = list.names.length > MAX_NAMES;
  const used = new Set(usedMembers(usage));
  const names = isData ? list.names.filter(({ name }) => used.has(name)) : list.names;
  const canAdd = (name: string): boolean => !module.isDetected(name) && !NEVER_LISTED.has(name);
  for (const name of module.versionDependentNames().filter(canAdd))
    plan.set(name, usage.getters === 'list' ? 'listed' : 'spread');
  for (const entry of names.filter(({ name }) => canAdd(name))) {
    const mode = listingMode(entry, usage, module) ?? (used.has(entry.name) ? 'accessed' : undefined);
    if (mode) plan.set(entry.name, mode);
  }

  // A plain value is read in any mode. It stays merely listed, as equal plans share one facade.
  const plainValues = new Set(seemsComplete ? names.flatMap((each) => (each.mayHaveSideEffects ? [] : each.name)) : []);
  for (const name of [...usage.accessed.keys()].filter(canAdd)) {
    if (plan.has(name) ? !plainValues.has(name) : isWorthTrying(name, usage, module)) plan.set(name, 'accessed');
  }
  // `export *` would pass this key on, and so change what require() of the importer returns.
  if (usage.star || module.isDetected('module.exports')) return;
  if (used.has('module.exports')) plan.set('module.exports', 'accessed');
  else if (usage.exposesIdentity) plan.set('module.exports', 'noted');
}

export function planFacade(usage: ImportUsage, module: ModuleInfo, options: Options): Plan {
  const plan: Plan = new Map();
  if (needsExportList(usage, module.isDetected)) planNamespace(usage, module, plan);
  for (const [name, mustExist] of usage.named) {
    if (name === 'default' || module.isDetected(name)) continue;
    const isListed = plan.has(name) && module.exportList().names.some((entry) => entry.name === name);
    plan.set(name, namedImportReadMode(mustExist && !isListed && !module.isInSource(name), options));
  }
  if (changesDefault(usage, module.path, options)) plan.set('default', 'interop');
  else {
    const defaultUsage = usageForUnwrapping(usage, module);
    if (defaultUsage) plan.set('default', unwrappingMode(defaultUsage));
  }
  return plan;
}
