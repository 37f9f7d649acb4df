// Hooks into `require()` of an ES module, to honour the `__cjsUnwrapDefault` marker, and to give its imports facades on
// the Nodes where no hook runs for them.
//
// A wrapper around `Module._load`, `_extensions` or `_compile` would add its frames to every stack trace of
// CommonJS code. A getter for `_compile` learns of each module as well, and has returned before the module runs.

import { readFileSync } from 'node:fs';
import { Module } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { statementsAtLineStarts } from '../../../src/importers/statements/read-statements.js';
import { debug } from '../../../src/platform/diagnostics/log.js';
import { isInNodeModules, packageType } from '../../../src/platform/fs/packages.js';
import { nodeHas } from '../../../src/platform/node/versions.js';
import type { Options } from '../../../src/platform/options.js';
import { rewriteRequiredModule } from '../../../src/rewrite/require-esm.js';
import { requiredValue } from '../../../src/runtime/embedded/markers.js';

type Compile = (this: Module, source: string, filename: string, ...rest: unknown[]) => unknown;

function defineDataProperty(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

const initialExports = new WeakMap<object, unknown>();

/**
 * This stands in for `module.exports` for a moment. Node reads that before it runs CommonJS, and assigns the namespace
 * to it after it has run an ES module. Either turns it back into a plain property, and the assignment applies the marker.
 */
const EXPORTS_ACCESSOR: PropertyDescriptor = {
  get(this: Module) {
    const value = initialExports.get(this);
    defineDataProperty(this, 'exports', value);
    return value;
  },
  set(this: Module, value) {
    const isMarked = types.isModuleNamespaceObject(value) && !('module.exports' in value);
    defineDataProperty(this, 'exports', isMarked ? requiredValue(value) : value);
  },
};

function unwrapOnceLoaded(module: Module): void {
  const property = Object.getOwnPropertyDescriptor(module, 'exports');
  if (!property?.configurable || !property.writable) return;
  initialExports.set(module, property.value);
  Object.defineProperty(module, 'exports', EXPORTS_ACCESSOR);
}

/** An installed `.js` file without a "type" is taken for CommonJS: reading each one twice would slow every start. */
function isESModule(filename: string): boolean {
  if (!filename.endsWith('.js')) return filename.endsWith('.mjs');
  const type = packageType(dirname(filename));
  if (type !== undefined || isInNodeModules(filename)) return type === 'module';
  const source = readFileSync(filename, 'utf8');
  return source.includes('from') && statementsAtLineStarts(source).length > 0;
}

/** Returns a `_compile` that rewrites the imports of an ES module first. Any other file gets Node's own. */
function withFacades(compile: Compile, filename: string, currentOptions: () => Options): Compile {
  try {
    if (!isESModule(filename)) return compile;
  } catch {
    // A tool may compile a module under a name that is no file.
    return compile;
  }
  return function (source, ...rest) {
    let linked = source;
    try {
      linked = rewriteRequiredModule(source, pathToFileURL(filename).href, currentOptions());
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
      else defineDataProperty(this, '_compile', value);
    },
  });
}
