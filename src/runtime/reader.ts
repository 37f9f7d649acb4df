// Reads what a host's namespace of CommonJS lacks, where no hook can serve a facade: in Jest, below `require()` on an older
// Node, and in Vite's dev server.

import type { CallStyle } from '../ast/usage-types.js';
import { runtimeNames } from '../export-list/result/runtime-names.js';
import { NEVER_LISTED } from '../text/names.js';
import { type ImportSite, MISSING_EXPORT, missingExportMessage } from './errors/missing-export.js';
import { forwarderFor } from './values/forwarders.js';
import { type Namespace, type ReadMode, readExport } from './values/read-export.js';

/** Returns what the importer gets for a member that it calls in this style. A name that the host has stays the host's. */
function valueFor(namespace: Namespace, name: string, member: unknown, call: CallStyle | undefined): unknown {
  const forwarder =
    call && !(name in namespace) ? forwarderFor(Object(namespace.default), name, member, call) : undefined;
  return forwarder ?? member;
}

/** Returns the value of a named import, or throws if it has to exist and does not. */
export function read(
  namespace: Namespace,
  name: string,
  mode: ReadMode,
  importSite: ImportSite,
  call?: CallStyle,
): unknown {
  // CommonJS always has a default. This is a test's mock, or an ES module that a later bundler has put in its place.
  if (!('default' in namespace)) return name in namespace ? namespace[name] : undefined;
  const found = readExport(namespace, name, mode);
  if (found || mode !== 'required') return valueFor(namespace, name, found?.value, call);
  throw Object.assign(new SyntaxError(missingExportMessage(name, [namespace], importSite)), { code: MISSING_EXPORT });
}

/** An edited importer calls this for its named imports. */
export function checkNames(namespace: Namespace, names: string[], importSite: ImportSite): void {
  for (const name of names) read(namespace, name, 'required', importSite);
}

/** Says what a namespace has to have for one importer. */
export interface NamespaceNeeds {
  /** These are the members that the importer accesses statically, each with its style if it is called. */
  accessed: [name: string, call?: CallStyle][];
  /** This is the `GetterPolicy`. */
  getters: 'list' | 'omit' | 'run';
  /** This is set unless the default stays `module.exports`. */
  defaultMode?: ReadMode;
  /** Whether the key "module.exports" is added, as one that is listed or as one that only `isCJSModule` finds. */
  moduleExportsKey?: 'listed' | 'hidden';
}

/** Returns the exports that the host's namespace lacks. A mock gets only the accessed members. */
function missingExports(own: Namespace, { accessed, getters }: NamespaceNeeds, isMock: boolean): Namespace {
  const modes = new Map<string, ReadMode>();
  for (const { name, mayHaveSideEffects, isHiddenGetter } of isMock ? [] : runtimeNames(own.default)) {
    if (getters === 'list') modes.set(name, 'listed');
    else if (!(getters === 'run' ? isHiddenGetter : mayHaveSideEffects)) modes.set(name, 'spread');
  }
  for (const [name] of accessed) modes.set(name, 'accessed');
  const calls = new Map(accessed.map(([name, call]) => [name, call]));
  const added: Namespace = Object.create(null);
  for (const [name, mode] of modes) {
    const found = name in own || NEVER_LISTED.has(name) ? undefined : readExport(own, name, mode);
    if (found) added[name] = valueFor(own, name, found.value, calls.get(name));
  }
  return added;
}

/** Makes an object that looks like a module namespace, with the keys of both. */
function mergedNamespace(own: Namespace, added: Namespace, hiddenKey: string | undefined): Namespace {
  const copy: Namespace = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } });
  for (const name of [...new Set([...Object.getOwnPropertyNames(own), ...Object.keys(added)])].sort())
    Object.defineProperty(copy, name, { value: (name in added ? added : own)[name], enumerable: name !== hiddenKey });
  return Object.preventExtensions(copy);
}

/** This has the latest copy of each namespace. */
const copies = new WeakMap<Namespace, Namespace>();

export function hasSameMembers(one: Namespace, other: Namespace): boolean {
  const keys = Object.getOwnPropertyNames(one);
  const isSame = (name: string): boolean => name in other && Object.is(one[name], other[name]);
  return Object.getOwnPropertyNames(other).length === keys.length && keys.every(isSame);
}

/** Keeps `await import('a') === await import('a')` true: an earlier copy is used again if it has the same members. */
function sharedCopy(own: Namespace, copy: Namespace): Namespace {
  const earlier = copies.get(own);
  if (earlier && hasSameMembers(earlier, copy)) return earlier;
  copies.set(own, copy);
  return copy;
}

/** Returns the host's own namespace of a CommonJS module, or a copy of it with the keys that it lacks. */
export function namespace(own: Namespace, needs: NamespaceNeeds, isMock = false): Namespace {
  if (!('default' in Object(own))) return own;
  const added = missingExports(own, needs, isMock);
  const addsKey = !isMock && needs.moduleExportsKey && !('module.exports' in own);
  if (addsKey) added['module.exports'] = own.default;
  const picked = !isMock && needs.defaultMode ? readExport(own, 'default', needs.defaultMode)?.value : own.default;
  if (!Object.is(picked, own.default)) added.default = picked;
  const hiddenKey = addsKey && needs.moduleExportsKey === 'hidden' ? 'module.exports' : undefined;
  return Object.keys(added).length === 0 ? own : sharedCopy(own, mergedNamespace(own, added, hiddenKey));
}
