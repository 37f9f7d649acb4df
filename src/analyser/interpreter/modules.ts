// Loads files into the analysis, as `require()` would.

import { dirname } from 'node:path';
import { saysUseStrict } from '../../ast/declarations.js';
import { skippableSpans } from '../../lexer/skippable.js';
import { costOfReading } from '../../platform/budget.js';
import { packageRoot } from '../../platform/fs/packages.js';
import { inertBuiltIn } from '../../platform/node/built-ins.js';
import { get } from '../operations/get.js';
import { Fragment } from '../parsing/parse.js';
import { forkOver, jump, resumeIfNoPathIsLeft } from '../state/branches.js';
import { recordOverwritten, write } from '../state/cells.js';
import { letEscape, makeVolatile, watch } from '../state/escape.js';
import { newLazy } from '../state/lazy.js';
import { machine, spend } from '../state/machine.js';
import { define, newFunction, newObject, objectFrom, ownProperty, toKey } from '../state/objects.js';
import { VariableEnvironment } from '../state/scope.js';
import {
  ABSENT,
  Accessor,
  ANY_PRIMITIVE,
  alternativesOf,
  Cell,
  type Fn,
  type Lazy,
  type Model,
  Obj,
  UNKNOWN,
  type Value,
} from '../state/values.js';
import { callUnknown, newArguments } from './calls.js';
import { jsonValue } from './json.js';
import { runBody } from './statements.js';

/** At most this many files load inside each other, as more might overflow the stack. */
const MAX_REQUIRE_DEPTH = 100;
/** Through these built-in modules, code can load any file or reach those that are loaded. */
const MODULE_LOADING_BUILT_INS = new Set(['node:module']);

/** Returns a file's entry in our `require.cache`. The cell holds its `module`, or ABSENT if it has not loaded. */
function moduleCellOf(path: string): Cell {
  let moduleCell = machine.modules.get(path);
  if (!moduleCell) {
    moduleCell = new Cell(ABSENT, 0);
    machine.modules.set(path, moduleCell);
    if (machine.exposure.packages.has(packageRoot(path))) exposeExports(moduleCell);
  }
  return moduleCell;
}

/** Notes that unknown code can read and replace a file's `module.exports`, now or once the file has loaded. */
function exposeExports(moduleCell: Cell): void {
  watch(moduleCell, (modules) => {
    for (const module of alternativesOf(modules)) {
      const exported = module instanceof Obj && ownProperty(module, 'exports');
      if (exported) makeVolatile(exported);
    }
  });
}

/** Notes that unknown code may load any file of this file's package. */
function exposePackage(path: string): void {
  const root = packageRoot(path);
  if (!machine.isConservative || machine.exposure.packages.has(root)) return;
  machine.exposure.packages.add(root);
  for (const [file, moduleCell] of machine.modules) if (packageRoot(file) === root) exposeExports(moduleCell);
}

/** Notes that unknown code may require this file, and so run it and whatever it requires. */
function exposeFile(entry: string): void {
  const { exposure, context } = machine;
  const queue = new Set([entry]);
  for (const path of queue) {
    if (path.startsWith('node:') || exposure.files.has(path) || !isFollowed(path)) continue;
    exposure.files.add(path);
    const moduleCell = moduleCellOf(path);
    exposeExports(moduleCell);
    // A file that has loaded on every path does not run again.
    if (moduleCell.value instanceof Obj && machine.snapshots.length === 0) continue;
    const loaded = context.files.loadedBy(path);
    if (!loaded) exposePackage(path);
    for (const next of loaded ?? []) queue.add(next);
  }
}

/** Returns true if the pass interprets this file. The conservative pass takes on a package that leads back to ours. */
function isFollowed(path: string): boolean {
  const { followedPackages, ownerPackages, context } = machine;
  if (!followedPackages || followedPackages.has(packageRoot(path))) return true;
  const leadsBack = context.files.leadsBackTo(path, ownerPackages);
  if (leadsBack) followedPackages.add(packageRoot(path));
  return leadsBack;
}

/**
 * Creates a property through which any module can be reached, such as `require.cache`. Using it exposes the package.
 */
function moduleRegistryAccessor(from: string): Accessor {
  const getter = newFunction(() => {
    exposePackage(from);
    return UNKNOWN;
  });
  getter.internals = { expose: () => exposePackage(from) };
  return new Accessor(getter, getter);
}

function requireFrom(from: string, module: Obj, specifier: string): Value {
  const path = machine.context.files.resolve(specifier, from);
  if (path && MODULE_LOADING_BUILT_INS.has(path)) exposePackage(from);
  return path === undefined ? UNKNOWN : exportsAt(path, module);
}

/** Creates the model of `require(specifier)` in one file. The optimistic pass defers the loading. */
function newRequireModel(from: string, module: Obj): Model {
  const { files } = machine.context;
  const deferred = new Map<string, Lazy>();
  const relatives: Lazy[] = [];
  machine.relativeRequires.set(from, relatives);

  const requireOne = (specifier: Value): Value => {
    machine.possibleThrows++;
    if (typeof specifier !== 'string') {
      exposePackage(from);
      return callUnknown(undefined, []);
    }
    // In `try { require('optional') } catch {}`, a package that is not installed leads to the `catch` block.
    if (machine.catchPoint && files.resolve(specifier, from) === undefined) jump(machine.catchPoint);
    if (machine.isConservative) return machine.isReachable ? requireFrom(from, module, specifier) : UNKNOWN;
    let lazy = deferred.get(specifier);
    if (!lazy) {
      lazy = newLazy(() => requireFrom(from, module, specifier));
      deferred.set(specifier, lazy);
      if (specifier.startsWith('.')) relatives.push(lazy);
    }
    return lazy;
  };
  return ([specifier]) => forkOver(alternativesOf(toKey(specifier)), requireOne);
}

/** Notes that unknown code may call a file's `require` with these specifiers, or with any if they are not known. */
function exposeRequire(from: string, specifiers: Iterable<string> | undefined): void {
  if (!machine.isConservative) return;
  if (!specifiers) exposePackage(from);
  for (const specifier of specifiers ?? []) {
    const path = machine.context.files.resolve(specifier, from);
    if (path && MODULE_LOADING_BUILT_INS.has(path)) exposePackage(from);
    else if (path) exposeFile(path);
  }
}

/** Creates the `require` function of one file, with its properties. */
function newRequire(from: string, module: Obj): Fn {
  const { files } = machine.context;
  const fn = newFunction(newRequireModel(from, module));
  fn.internals = { expose: (specifiers) => exposeRequire(from, specifiers) };
  const resolve = newFunction(([specifier, options]) => {
    machine.possibleThrows++;
    return (typeof specifier === 'string' && options === undefined && files.resolve(specifier, from)) || ANY_PRIMITIVE;
  });
  // The module is being imported, so `require.main === module` is false.
  const main = newObject(UNKNOWN);
  letEscape(main);
  define(fn, 'resolve', resolve);
  define(fn, 'main', main);
  define(fn, 'cache', moduleRegistryAccessor(from));
  define(fn, 'extensions', UNKNOWN);
  return fn;
}

/** Returns a file's top level, not yet parsed. Throws if the file cannot be read or lexed. */
function topLevelFragmentOf(path: string): Fragment {
  const { fragments, files, budget } = machine.context;
  let fragment = fragments.get(path);
  if (!fragment) {
    const source = files.source(path);
    // The parser allows a hashbang only at the very start, so one after a byte order mark becomes a comment.
    const file = { path, source: source.replace(/^\ufeff#!/, ' //'), skippable: skippableSpans(source), budget };
    spend(file.skippable.length + costOfReading(source));
    fragment = new Fragment(file, 0, source.length, 0);
    fragments.set(path, fragment);
  }
  return fragment;
}

/** Creates a file's `module`, and runs its code with the variables of Node's module wrapper. */
function runFile(fragment: Fragment, parent: Value): Obj {
  const { path } = fragment.file;
  const body = fragment.parse().body as Parameters<typeof runBody>[0];
  const exported = newObject();
  const module = objectFrom({
    exports: exported,
    id: path,
    filename: path,
    path: dirname(path),
    loaded: ANY_PRIMITIVE,
  });
  const require = newRequire(path, module);
  const registry = moduleRegistryAccessor(path);
  for (const [key, value] of Object.entries({
    require,
    parent,
    paths: UNKNOWN,
    children: registry,
    constructor: registry,
  }))
    define(module, key, value);
  define(module, '__proto__', registry, false);
  write(moduleCellOf(path), module);

  const scope = new VariableEnvironment(undefined);
  scope.isStrict = saysUseStrict(body);
  const parameters = { exports: exported, require, module, __filename: path, __dirname: dirname(path) };
  for (const [name, value] of Object.entries({ ...parameters, this: exported })) scope.declare(name, value);
  scope.declare('arguments', newArguments(Object.values(parameters)));
  runBody(body, scope);
  return module;
}

/** Runs a CommonJS file and returns its `module`. Throws if the file cannot be parsed. */
export function runModule(path: string, parent: Value): Obj {
  const { fragment, position, overwritten, callDepth } = machine;
  const own = topLevelFragmentOf(path);
  const started = ++machine.clock;
  Object.assign(machine, {
    fragment: own,
    overwritten: overwritten && new Map(),
    callDepth: machine.isConservative ? 0 : callDepth,
  });
  machine.requireDepth++;
  const module = runFile(own, parent);
  machine.requireDepth--;
  // Node forgets a module that throws. So a `catch` around the `require()` never sees the module's own objects
  // half-built, and needs only the overwritten values of older cells.
  for (const [cell, value] of machine.overwritten ?? [])
    if (overwritten && cell.createdAt < started) recordOverwritten(overwritten, cell, value);
  Object.assign(machine, { fragment, position, overwritten, callDepth });
  resumeIfNoPathIsLeft();
  return module;
}

/** Creates the object that `require()` returns for an ES module. Its names are known, but their values are not. */
function namespaceOf(path: string): Value {
  if (machine.isConservative) exposeImportsOf(path);
  const { names, complete } = machine.context.files.namesOfRequired(path);
  const namespace = newObject(null);
  namespace.mayHaveUnknownKeys = !complete;
  namespace.isDeoptimised = namespace.isNonExtensible = true;
  for (const { name } of names) define(namespace, name, UNKNOWN);
  if (machine.isConservative && namespace.properties.has('default')) define(namespace, '__esModule', true);
  return namespace;
}

/** Accounts for an ES module running as unknown code, which may change the modules that it imports. */
function exposeImportsOf(path: string): void {
  const loaded = machine.context.files.loadedBy(path);
  if (!loaded) exposePackage(path);
  for (const next of loaded ?? []) exposeFile(next);
  callUnknown(undefined, []);
}

/** Returns a file's format, and parses it if it is CommonJS. Returns undefined for a file that cannot be followed. */
function followedFormat(path: string): string | undefined {
  try {
    if (machine.requireDepth > MAX_REQUIRE_DEPTH) return undefined;
    const format = machine.context.files.formatOf(path);
    if (format === 'commonjs') topLevelFragmentOf(path).parse();
    return format;
  } catch (error) {
    if (machine.budget.left < 0) throw error;
    return undefined;
  }
}

/** Loads a file for the first time, and returns its exports. */
function load(path: string, parent: Value): Value {
  const format = followedFormat(path);
  if (format === 'commonjs') return get(runModule(path, parent), 'exports');
  if (format === 'module' || format === 'json') {
    const exported = format === 'json' ? jsonValue(machine.context.files.source(path)) : namespaceOf(path);
    write(moduleCellOf(path), objectFrom({ exports: exported }));
    return get(moduleCellOf(path).value, 'exports');
  }
  if (machine.isConservative) exposeFile(path);
  return callUnknown(undefined, []);
}

/** Returns what `require()` gives for a resolved path. The file loads on the paths where it has not loaded yet. */
function exportsAt(path: string, parent: Value): Value {
  if (path.startsWith('node:')) {
    const real = inertBuiltIn(path);
    return real ? machine.upcalls.mirrorOf(real) : UNKNOWN;
  }
  if (!isFollowed(path)) return callUnknown(undefined, []);
  return forkOver(alternativesOf(moduleCellOf(path).value), (module) =>
    module === ABSENT ? load(path, parent) : get(module, 'exports'),
  );
}
