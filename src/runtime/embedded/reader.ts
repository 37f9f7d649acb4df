// What generated code needs where it can import nothing of ours. The build turns this file into one expression's text.

import { runtimeNames } from '../../export-list/result/runtime-names.js';
import { NEVER_LISTED } from '../../platform/syntax/names.js';
import { type ImportSite, MISSING_EXPORT, missingExportMessage } from '../missing-export.js';
import { type Namespace, type ReadMode, readExport } from '../read-export.js';

export { hostOf } from '../read-export.js';

export function read(host: Namespace, name: string, reading: ReadMode, importSite: ImportSite): unknown {
  const found = readExport(host, name, reading);
  if (found || reading !== 'required') return found?.value;
  throw Object.assign(new SyntaxError(missingExportMessage(name, [host], importSite)), { code: MISSING_EXPORT });
}

/** What an importer does with a namespace. */
export interface NamespaceNeeds {
  accessed: string[];
  readsValues: boolean;
  isInterop: boolean;
  addsModuleExports: boolean;
}

type ModuleCache = Record<string, { exports: unknown } | undefined>;

/** The names that a module has and the host's namespace lacks. Of a mock or an ES module, only those that are spelled. */
function lackingIn(host: Namespace, needs: NamespaceNeeds, isCommonJS: boolean): Namespace {
  const readings = new Map<string, ReadMode>();
  for (const { name } of isCommonJS ? runtimeNames(host.default) : [])
    readings.set(name, needs.readsValues ? 'spread' : 'listed');
  for (const name of needs.accessed) readings.set(name, 'spelled');
  const added: Namespace = Object.create(null);
  for (const [name, reading] of readings) {
    const found = name in host || NEVER_LISTED.has(name) ? undefined : readExport(host, name, reading);
    if (found) added[name] = found.value;
  }
  return added;
}

function namespaceWith(host: Namespace, added: Namespace): Namespace {
  const copy: Namespace = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } });
  for (const name of [...new Set([...Object.getOwnPropertyNames(host), ...Object.keys(added)])].sort())
    Object.defineProperty(copy, name, { value: (name in added ? added : host)[name], enumerable: true });
  return Object.preventExtensions(copy);
}

/**
 * The host's namespace, or a copy with the keys that it lacks. With `cache`, the module may be a mock or an ES module,
 * and gets the whole list only if it is found there.
 */
export function namespace(host: Namespace, needs: NamespaceNeeds, cache?: ModuleCache): Namespace {
  if (!('default' in Object(host))) return host;
  const isCommonJS = !cache || Object.keys(cache).some((path) => cache[path]?.exports === host.default);
  const added = lackingIn(host, needs, isCommonJS);
  if (isCommonJS && needs.addsModuleExports && !('module.exports' in host)) added['module.exports'] = host.default;
  if (isCommonJS && needs.isInterop) added.default = readExport(host, 'default', 'interop')?.value;
  return Object.keys(added).length === 0 ? host : namespaceWith(host, added);
}
