import { SyntheticModule, type Module as VMModule } from 'node:vm';
import type { Namespace } from '../../src/runtime/values/read-export.js';

/** Makes an evaluated module that exports the present members of `namespace`. */
export async function syntheticModule(namespace: Namespace, identifier: string, context: object): Promise<VMModule> {
  const names = Object.keys(namespace);
  const setExports = function (this: SyntheticModule): void {
    for (const name of names) this.setExport(name, namespace[name]);
  };
  const module = new SyntheticModule(names, setExports, { identifier, context });
  // It has no imports, so the callback is never called. Newer Nodes link it by themselves.
  if (module.status === 'unlinked') await module.link(() => module);
  await module.evaluate();
  return module;
}
