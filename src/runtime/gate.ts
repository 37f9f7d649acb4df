// An `import()` of CommonJS leads to a gate: a module that exports `then`, and so takes over the promise. By that time
// the real module has run. The gate reads its keys, and resolves the promise with a namespace that has them all.

import { types } from 'node:util';
import type { ListedName } from '../export-list/result/export-list.js';
import { runtimeNames } from '../export-list/result/runtime-names.js';
import { findDescriptor, type Namespace, readExport } from './values/read-export.js';

/** What a gate finds in the module that has run. It sends this to the hooks. */
export interface RuntimeExports {
  /** These are the keys of Node's own namespace. */
  detected: string[];
  names: ListedName[];
  /** These are the statically accessed members that exist. */
  accessed: string[];
}

export interface GateSetup {
  /** These are the members that the importer accesses statically. */
  accessed: string[];
  /** Whether the hooks have to pick the namespace even if Node's own has every key. */
  alwaysAsksHooks: boolean;
  /** With `RuntimeExports` appended, this specifier leads to the namespace that the hooks pick. */
  requestPrefix: string;
}

type Settle = (value: unknown) => void;

function hasExport(namespace: Namespace, name: string): boolean {
  try {
    if (name === 'module.exports' || name in namespace || findDescriptor(Object(namespace.default), name)) return true;
    return types.isProxy(namespace.default) && readExport(namespace, name, 'accessed') !== undefined;
  } catch {
    // A proxy's trap may throw.
    return false;
  }
}

/** Returns the `then` of a gate. `real` is Node's own namespace or a promise of it, and `load` the gate's `import()`. */
export function gate(
  { accessed, alwaysAsksHooks, requestPrefix }: GateSetup,
  real: Namespace | Promise<unknown>,
  load: (specifier: string) => Promise<Namespace>,
): (resolve: Settle, reject: Settle) => void {
  let picked: Namespace | Promise<Namespace> | undefined;

  /** Returns Node's own namespace if that will do. Otherwise it imports a facade, which the hooks make to measure. */
  function pickNamespace(own: Namespace): Namespace | Promise<Namespace> {
    const names = runtimeNames(own.default);
    const existing = accessed.filter((name) => hasExport(own, name));
    const hasEveryKey = [...names.map(({ name }) => name), ...existing].every((name) => name in own);
    if (hasEveryKey && !alwaysAsksHooks) return own;
    const found: RuntimeExports = { detected: Object.keys(own), names, accessed: existing };
    return load(requestPrefix + encodeURIComponent(JSON.stringify(found))).then((facade) => {
      picked = facade;
      return facade;
    });
  }

  function resultFor(own: unknown): unknown {
    // A module whose `then` Node detects takes the promise over itself, with us as without us.
    if (!types.isModuleNamespaceObject(own) || 'then' in (own as Namespace)) return own;
    picked ??= pickNamespace(own as Namespace);
    return picked;
  }

  return (resolve, reject) => {
    if (types.isPromise(real)) real.then(resultFor).then(resolve, reject);
    else resolve(resultFor(real));
  };
}
