// `import()` of CommonJS leads to a gate: a module whose `then` takes over the promise. By then the real module has
// run, so its keys are read off it, and the promise gets a namespace that has them all.

import { types } from 'node:util';
import type { ListedName } from '../export-list/result/export-list.js';
import { runtimeNames } from '../export-list/result/runtime-names.js';
import { readAgain } from './bindings.js';
import { type Namespace, propertyOf, readExport } from './read-export.js';

/** What the gate tells the hooks. */
export interface Report {
  /** The keys of the host's own namespace. */
  linked: string[];
  names: ListedName[];
  /** Those of the spelled names that exist. */
  accessed: string[];
}

export interface GateSetup {
  /** The CommonJS module. */
  url: string;
  accessed: string[];
  readsValues: boolean;
  /** Whether the hooks have to pick the namespace even where the host's own has every key. */
  alwaysAsks: boolean;
  /** With a report appended, this specifier leads to the namespace that the hooks pick. */
  reportTo: string;
}

type Settle = (value: unknown) => void;

function exists(host: Namespace, name: string): boolean {
  try {
    if (name in host || propertyOf(Object(host.default), name)) return true;
    return types.isProxy(host.default) && readExport(host, name, 'spelled') !== undefined;
  } catch {
    return false;
  }
}

/** The `then` of a gate. `load` is that module's `import()`. */
export function gate(
  { url, accessed, readsValues, alwaysAsks, reportTo }: GateSetup,
  hostOrImport: Namespace | Promise<unknown>,
  load: (specifier: string) => Promise<Namespace>,
): (resolve: Settle, reject: Settle) => void {
  let picked: Namespace | Promise<Namespace> | undefined;

  function pick(host: Namespace): Namespace | Promise<Namespace> {
    const names = runtimeNames(host.default);
    const report: Report = {
      linked: Object.keys(host),
      names,
      accessed: accessed.filter((name) => exists(host, name)),
    };
    const isAllLinked = [...names.map(({ name }) => name), ...report.accessed].every((name) => name in host);
    if (isAllLinked && !alwaysAsks) return host;
    return load(reportTo + encodeURIComponent(JSON.stringify(report))).then((namespace) => {
      for (const { name, mayHaveSideEffects } of names)
        if (mayHaveSideEffects && readsValues) readAgain(url, host, name, 'spread');
      for (const name of report.accessed) readAgain(url, host, name, 'spelled');
      picked = namespace;
      return namespace;
    });
  }

  /** A module whose `then` Node links takes the promise over, with us as without us. */
  function open(host: unknown): unknown {
    if (!types.isModuleNamespaceObject(host) || 'then' in (host as Namespace)) return host;
    picked ??= pick(host as Namespace);
    return picked;
  }

  return (resolve, reject) => {
    if (types.isPromise(hostOrImport)) hostOrImport.then(open).then(resolve, reject);
    else resolve(open(hostOrImport));
  };
}
