// Brings our runtime into a config that has only our transformer. Jest loads the transformers before it takes the
// class from jest-runtime, so there is time to put ours in its place. For any other project, ours is just Jest's.

import { ourTransformerOptions } from '../config/own-files.js';
import { loadedCopiesOf, requireFile } from '../internals/jest-packages.js';
import type { RuntimeArguments, RuntimeClass } from '../internals/jest-types.js';
import { warnOfUnknownJest } from '../internals/patch.js';
import { createRuntime } from './create-runtime.js';

const extendedCopies = new Set<string>();

function construct(Base: RuntimeClass, args: RuntimeArguments, Subclass: RuntimeClass): object {
  const constructBase = (baseArguments: RuntimeArguments) => Reflect.construct(Base, baseArguments, Subclass);
  return ourTransformerOptions(args[0]).length > 0 ? createRuntime(constructBase, args) : constructBase(args);
}

export function extendDefaultRuntime(): void {
  for (const path of loadedCopiesOf('jest-runtime').filter((each) => !extendedCopies.has(each))) {
    extendedCopies.add(path);
    const exported = requireFile(path) as { default?: RuntimeClass };
    const extended = exported.default && new Proxy(exported.default, { construct });
    if (!extended || !Reflect.set(exported, 'default', extended))
      warnOfUnknownJest('runtime that a transformer can extend', 'only withCjsNamed(…) and the preset add names');
  }
}
