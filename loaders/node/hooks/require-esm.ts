// Hooks into `require()` of an ES module, to honour the `__cjsUnwrapDefault` marker, and to give its imports facades on
// the Nodes where no hook runs for them.
//
// A wrapper around `Module._load`, `_extensions` or `_compile` would add its frames to every stack trace of CommonJS code.
// Node assigns `module.paths` just before it runs a file. A setter for that learns of each module as well, and has
// returned before the module runs.

import { readFileSync } from 'node:fs';
import { Module } from 'node:module';
import { dirname } from 'node:path';
import { types } from 'node:util';
import { warnOfUnknownHost } from '../../../src/platform/diagnostics/host-versions.js';
import { isInNodeModules, packageType } from '../../../src/platform/fs/packages.js';
import { nodeHas } from '../../../src/platform/node/versions.js';
import type { Options } from '../../../src/platform/options.js';
import { requiredValue } from '../../../src/runtime/values/markers.js';
import { pickDefaultsForCallers } from './required/auto-interop.js';
import { keepCommonJS } from './required/extensionless.js';
import { giveFacades } from './required/facades.js';

/** A descriptor must not inherit a `get` or a `value` that the program has put on `Object.prototype`. */
const descriptor = (fields: PropertyDescriptor): PropertyDescriptor => Object.setPrototypeOf(fields, null);

function defineDataProperty(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, descriptor({ value, writable: true, enumerable: true, configurable: true }));
}

const initialExports = new WeakMap<object, unknown>();

/**
 * This stands in for `module.exports` for a moment. Node reads that before it runs CommonJS, and assigns the namespace
 * to it after it has run an ES module. Either turns it back into a plain property, and the assignment applies the marker.
 */
const EXPORTS_ACCESSOR = descriptor({
  get(this: Module) {
    const value = initialExports.get(this);
    defineDataProperty(this, 'exports', value);
    return value;
  },
  set(this: Module, value) {
    const isMarked = types.isModuleNamespaceObject(value) && !('module.exports' in value);
    defineDataProperty(this, 'exports', isMarked ? requiredValue(value) : value);
  },
});

function unwrapOnceLoaded(module: Module): void {
  const property = Object.getOwnPropertyDescriptor(module, 'exports');
  if (!property?.configurable || !property.writable) return;
  initialExports.set(module, property.value);
  Object.defineProperty(module, 'exports', EXPORTS_ACCESSOR);
}

/** The first Nodes that could require an ES module load .mjs without `_compile`. */
function compileMJSFiles(): void {
  const extensions = Reflect.get(Module, '_extensions') as NodeJS.RequireExtensions | undefined;
  if (extensions?.['.mjs']?.name !== 'loadESMFromCJS') return;
  extensions['.mjs'] = (module, filename) =>
    Reflect.get(module, '_compile').call(module, readFileSync(filename, 'utf8'), filename, 'module');
}

/** An installed `.js` file without a "type" is taken for CommonJS: reading each one twice would slow every start. */
const mayBeESModule = (filename: string): boolean =>
  !isInNodeModules(filename) || filename.endsWith('.mjs') || packageType(dirname(filename)) === 'module';

const mayBeTakenForModule = (filename: string): boolean =>
  /[\\/][^\\/.]+$/.test(filename) &&
  nodeHas('extensionlessFollowsType') &&
  isInNodeModules(filename) &&
  packageType(dirname(filename)) === 'module';

const NEVER_A_MODULE = /\.(?:cjs|cts|json|node)$/;

export function hookRequire(currentOptions: () => Options): void {
  const rewrites = !nodeHas('hooksBelowRequire');
  const isKnown = typeof Reflect.get(Module.prototype, '_compile') === 'function' && !('paths' in Module.prototype);
  function set(this: Module, paths: string[]): void {
    defineDataProperty(this, 'paths', paths);
    if (this.loaded || typeof this.filename !== 'string' || NEVER_A_MODULE.test(this.filename)) return;
    unwrapOnceLoaded(this);
    if (rewrites && mayBeESModule(this.filename)) giveFacades(this, currentOptions());
    if (mayBeTakenForModule(this.filename) && currentOptions().repair !== false) keepCommonJS(this);
  }
  // A second copy of cjs-named leaves this to the first.
  if (Object.getOwnPropertyDescriptor(Module.prototype, 'paths')?.set) return;
  if (!isKnown || !Reflect.defineProperty(Module.prototype, 'paths', descriptor({ set, configurable: true })))
    warnOfUnknownHost('Node', 'Module.prototype that we can extend', 'require() ignores __cjsUnwrapDefault');
  else if (rewrites) compileMJSFiles();
}

/** Call this whenever the options are set. */
export function configureRequire(currentOptions: () => Options): void {
  if (currentOptions().interop === 'auto') pickDefaultsForCallers(currentOptions);
}
