// `import()` of CommonJS leads to a gate: a module whose `then` takes over the promise. By then the real module has
// run, so its keys are read off it, and the promise gets a namespace that has them all.

import { types } from 'node:util';
import type { ListedName } from '../export-list/result/export-list.js';
import { loadedNames } from '../export-list/result/runtime-names.js';
import { readAgain } from './bindings.js';
import { type Host, propertyOf, readExport } from './read-export.js';

/** What the gate tells the hooks. */
export interface Report {
  /** The keys of the host's own namespace. */
  linked: string[];
  names: ListedName[];
  /** Those of the spelled names that exist. */
  spelled: string[];
}

export interface GateSetup {
  /** The CommonJS module. */
  url: string;
  spelled: string[];
  readsValues: boolean;
  /** Whether the hooks have to pick the namespace even where the host's own has every key. */
  alwaysAsks: boolean;
  /** With a report appended, this specifier leads to the namespace that the hooks pick. */
  reportTo: string;
}

type Settle = (value: unknown) => void;

function exists(host: Host, name: string): boolean {
  try {
    if (name in host || propertyOf(Object(host.default), name)) return true;
    return types.isProxy(host.default) && readExport(host, name, 'spelled') !== undefined;
  } catch {
    return false;
  }
}

/** The `then` of a gate. `load` is that module's `import()`. */
export function gate(
  { url, spelled, readsValues, alwaysAsks, reportTo }: GateSetup,
  hostOrImport: Host | Promise<unknown>,
  load: (specifier: string) => Promise<Host>,
): (resolve: Settle, reject: Settle) => void {
  let picked: Host | Promise<Host> | undefined;

  function pick(host: Host): Host | Promise<Host> {
    const names = loadedNames(host.default);
    const report: Report = { linked: Object.keys(host), names, spelled: spelled.filter((name) => exists(host, name)) };
    const isAllLinked = [...names.map(({ name }) => name), ...report.spelled].every((name) => name in host);
    if (isAllLinked && !alwaysAsks) return host;
    return load(reportTo + encodeURIComponent(JSON.stringify(report))).then((namespace) => {
      for (const { name, mayWork } of names) if (mayWork && readsValues) readAgain(url, host, name, 'spread');
      for (const name of report.spelled) readAgain(url, host, name, 'spelled');
      picked = namespace;
      return namespace;
    });
  }

  /** A module whose `then` Node links takes the promise over, with us as without us. */
  function open(host: unknown): unknown {
    if (!types.isModuleNamespaceObject(host) || 'then' in (host as Host)) return host;
    picked ??= pick(host as Host);
    return picked;
  }

  return (resolve, reject) => {
    if (types.isPromise(hostOrImport)) hostOrImport.then(open).then(resolve, reject);
    else resolve(open(hostOrImport));
  };
}
