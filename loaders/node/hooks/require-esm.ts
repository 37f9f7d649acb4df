// What `require()` of an ES module needs: the `__cjsUnwrapDefault` marker, and facades where hooks do not reach.
//
// A wrapper around `Module._load`, `_extensions` or `_compile` would add its frames to every stack trace of
// CommonJS code. A getter for `_compile` learns of each module as well, and has returned before the module runs.

import { readFileSync } from 'node:fs';
import { Module } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { statementsAtLineStarts } from '../../../src/importers/statements/read-statements.js';
import { requiredValue } from '../../../src/markers/markers.js';
import { debug } from '../../../src/platform/diagnostics/log.js';
import { isInNodeModules, packageType } from '../../../src/platform/fs/packages.js';
import { nodeHas } from '../../../src/platform/node/versions.js';
import type { Options } from '../../../src/platform/options.js';
import { linkByRewriting } from '../../../src/rewrite/require-esm.js';

type Compile = (this: Module, text: string, filename: string, ...rest: unknown[]) => unknown;

function setOwn(holder: object, key: string, value: unknown): void {
  Object.defineProperty(holder, key, { value, writable: true, enumerable: true, configurable: true });
}

const initialExports = new WeakMap<object, unknown>();

/** Node reads `exports` before it runs CommonJS, and writes it after it has run an ES module. Either ends this. */
const UNWRAPPING: PropertyDescriptor = {
  get(this: Module) {
    const value = initialExports.get(this);
    setOwn(this, 'exports', value);
    return value;
  },
  set(this: Module, value) {
    const isMarked = types.isModuleNamespaceObject(value) && !('module.exports' in value);
    setOwn(this, 'exports', isMarked ? requiredValue(value) : value);
  },
};

function unwrapOnceLoaded(module: Module): void {
  const property = Object.getOwnPropertyDescriptor(module, 'exports');
  if (!property?.configurable || !property.writable) return;
  initialExports.set(module, property.value);
  Object.defineProperty(module, 'exports', UNWRAPPING);
}

/** An installed `.js` file without a "type" is taken for CommonJS: reading each one twice would slow every start. */
function isESModule(filename: string): boolean {
  if (!filename.endsWith('.js')) return filename.endsWith('.mjs');
  const type = packageType(dirname(filename));
  if (type !== undefined || isInNodeModules(filename)) return type === 'module';
  const text = readFileSync(filename, 'utf8');
  return text.includes('from') && statementsAtLineStarts(text).length > 0;
}

function withFacades(compile: Compile, filename: string, currentOptions: () => Options): Compile {
  try {
    if (!isESModule(filename)) return compile;
  } catch {
    return compile;
  }
  return function (text, ...rest) {
    let linked = text;
    try {
      linked = linkByRewriting(text, pathToFileURL(filename).href, currentOptions());
    } catch (error) {
      debug?.(`the required ${filename} is left to Node after ${error}`);
    }
    return compile.call(this, linked, ...rest);
  };
}

export function hookRequire(currentOptions: () => Options): void {
  const prototype = Module.prototype as Module & { _compile: Compile };
  const rewrites = !nodeHas('hooksBelowRequire');
  const extensions = Reflect.get(Module, '_extensions') as NodeJS.RequireExtensions;
  // The first Nodes that could require an ES module load .mjs without `_compile`.
  if (extensions['.mjs']?.name === 'loadESMFromCJS') {
    extensions['.mjs'] = (module, filename) =>
      (module as typeof prototype)._compile(readFileSync(filename, 'utf8'), filename, 'module');
  }
  let compile = prototype._compile;
  // V8 names a nameless method's frames after the data property that holds it, and that is about to go.
  if (compile.name === '') Object.defineProperty(compile, 'name', { value: '_compile' });
  Object.defineProperty(prototype, '_compile', {
    enumerable: true,
    configurable: true,
    get(this: Module): Compile {
      if (this === prototype || this.loaded || !this.filename) return compile;
      unwrapOnceLoaded(this);
      return rewrites ? withFacades(compile, this.filename, currentOptions) : compile;
    },
    set(this: Module, value: Compile) {
      if (this === prototype) compile = value;
      else setOwn(this, '_compile', value);
    },
  });
}
