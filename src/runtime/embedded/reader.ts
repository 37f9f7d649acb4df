// A rewritten importer can import nothing of ours, so the build turns this file into one expression that it embeds.

import { runtimeNames } from '../../export-list/result/runtime-names.js';
import { NEVER_LISTED } from '../../platform/syntax/names.js';
import { type ImportSite, MISSING_EXPORT, missingExportMessage } from '../errors/missing-export.js';
import { type Namespace, type ReadMode, readExport } from '../values/read-export.js';

/** Returns the value of a named import, or throws if it has to exist and does not. */
export function read(namespace: Namespace, name: string, mode: ReadMode, importSite: ImportSite): unknown {
  // CommonJS always has a default. This is a test's mock, or an ES module that a later bundler has put in its place.
  if (!('default' in namespace)) return name in namespace ? namespace[name] : undefined;
  const found = readExport(namespace, name, mode);
  if (found || mode !== 'required') return found?.value;
  throw Object.assign(new SyntaxError(missingExportMessage(name, [namespace], importSite)), { code: MISSING_EXPORT });
}

/** Says what a namespace has to have for one importer. */
export interface NamespaceNeeds {
  /** These are the members that the importer accesses statically. */
  accessed: string[];
  /** These are those of them that it calls on the namespace. */
  called?: string[];
  readsValues: boolean;
  /** Whether the default follows a bundler's rule. */
  isInterop: boolean;
  addsModuleExports: boolean;
}

/** Returns the exports that the host's namespace lacks. A mock gets only the accessed members. */
function missingExports(own: Namespace, needs: NamespaceNeeds, isMock: boolean): Namespace {
  const modes = new Map<string, ReadMode>();
  for (const { name } of isMock ? [] : runtimeNames(own.default))
    modes.set(name, needs.readsValues ? 'spread' : 'listed');
  for (const name of needs.accessed) modes.set(name, needs.called?.includes(name) ? 'called' : 'accessed');
  const added: Namespace = Object.create(null);
  for (const [name, mode] of modes) {
    const found = name in own || NEVER_LISTED.has(name) ? undefined : readExport(own, name, mode);
    if (found) added[name] = found.value;
  }
  return added;
}

/** Makes an object that looks like a module namespace, with the keys of both. */
function mergedNamespace(own: Namespace, added: Namespace): Namespace {
  const copy: Namespace = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } });
  for (const name of [...new Set([...Object.getOwnPropertyNames(own), ...Object.keys(added)])].sort())
    Object.defineProperty(copy, name, { value: (name in added ? added : own)[name], enumerable: true });
  return Object.preventExtensions(copy);
}

/** This has the latest copy of each namespace. */
const copies = new WeakMap<Namespace, Namespace>();

/** Keeps `await import('a') === await import('a')` true: an earlier copy is used again if it has the same members. */
function sharedCopy(own: Namespace, copy: Namespace): Namespace {
  const earlier = copies.get(own);
  const keys = Object.keys(copy);
  const isSame = (name: string): boolean => !!earlier && name in earlier && Object.is(earlier[name], copy[name]);
  if (earlier && Object.keys(earlier).length === keys.length && keys.every(isSame)) return earlier;
  copies.set(own, copy);
  return copy;
}

/** Returns the host's own namespace of a CommonJS module, or a copy of it with the keys that it lacks. */
export function namespace(own: Namespace, needs: NamespaceNeeds, isMock = false): Namespace {
  if (!('default' in Object(own))) return own;
  const added = missingExports(own, needs, isMock);
  if (!isMock && needs.addsModuleExports && !('module.exports' in own)) added['module.exports'] = own.default;
  if (!isMock && needs.isInterop) added.default = readExport(own, 'default', 'interop')?.value;
  return Object.keys(added).length === 0 ? own : sharedCopy(own, mergedNamespace(own, added));
}
