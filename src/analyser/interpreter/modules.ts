// Loads files into the analysis, as `require` would.

import { dirname } from 'node:path';
import { skippableSpans } from '../../lexer/skippable.js';
import { costOfReading } from '../../platform/budget.js';
import { packageRoot } from '../../platform/fs/packages.js';
import { inertBuiltIn } from '../../platform/node/built-ins.js';
import { saysUseStrict } from '../ast/declarations.js';
import { Chunk } from '../ast/parse.js';
import { get } from '../operations/get.js';
import { letEscape, makeVolatile, watch } from '../state/escape.js';
import { newLazy } from '../state/lazy.js';
import { forkOver, jump, machine, remember, spend, write } from '../state/machine.js';
import { define, newFunction, newObject, objectFrom, ownProperty, toKey } from '../state/objects.js';
import { Scope } from '../state/scope.js';
import {
  ABSENT,
  Accessor,
  Cell,
  type Fn,
  type Lazy,
  Obj,
  optionsOf,
  SCALAR,
  UNKNOWN,
  type Value,
} from '../state/values.js';
import { callUnknown, newArguments } from './calls.js';
import { jsonValue } from './json.js';
import { runBody } from './statements.js';

/** Files that are loading inside each other. More might not fit on the stack. */
const MAX_NESTING = 100;
/** Built-in modules that can load any file, or get at those that are loaded. */
const LOADING_BUILT_INS = new Set(['node:module']);

function slotOf(path: string): Cell {
  let slot = machine.modules.get(path);
  if (!slot) {
    slot = new Cell(ABSENT, 0);
    machine.modules.set(path, slot);
    if (machine.exposure.packages.has(packageRoot(path))) exposeExports(slot);
  }
  return slot;
}

function exposeExports(slot: Cell): void {
  watch(slot, (modules) => {
    for (const module of optionsOf(modules)) {
      const exported = module instanceof Obj && ownProperty(module, 'exports');
      if (exported) makeVolatile(exported);
    }
  });
}

/** Code that is not followed may load any file of this file's package. */
function exposePackage(path: string): void {
  const root = packageRoot(path);
  if (!machine.isProof || machine.exposure.packages.has(root)) return;
  machine.exposure.packages.add(root);
  for (const [file, slot] of machine.modules) if (packageRoot(file) === root) exposeExports(slot);
}

/** Code that is not followed may require this file, and so run it and whatever it requires. */
function exposeFile(entry: string): void {
  const { exposure, task } = machine;
  const queue = new Set([entry]);
  for (const path of queue) {
    if (path.startsWith('node:') || exposure.files.has(path) || !isFollowed(path)) continue;
    exposure.files.add(path);
    const slot = slotOf(path);
    exposeExports(slot);
    if (slot.value instanceof Obj && machine.snapshots.length === 0) continue;
    const loaded = task.sources.loadedBy(path);
    if (!loaded) exposePackage(path);
    for (const next of loaded ?? []) queue.add(next);
  }
}

function isFollowed(path: string): boolean {
  const { followedPackages, ownerPackages, task } = machine;
  if (!followedPackages || followedPackages.has(packageRoot(path))) return true;
  const leadsBack = task.sources.leadsBackTo(path, ownerPackages);
  if (leadsBack) followedPackages.add(packageRoot(path));
  return leadsBack;
}

/** A property through which any module can be reached, such as `require.cache`. */
function wayToAnyModule(from: string): Accessor {
  const getter = newFunction(() => {
    exposePackage(from);
    return UNKNOWN;
  });
  getter.internals = { expose: () => exposePackage(from) };
  return new Accessor(getter, getter);
}

function requireFrom(from: string, module: Obj, specifier: string): Value {
  const path = machine.task.sources.resolve(specifier, from);
  if (path && LOADING_BUILT_INS.has(path)) exposePackage(from);
  return path === undefined ? UNKNOWN : exportsAt(path, module);
}

function newRequire(from: string, module: Obj): Fn {
  const { sources } = machine.task;
  const required = new Map<string, Lazy>();
  const relatives: Lazy[] = [];
  machine.requires.set(from, relatives);

  const requireOne = (specifier: Value): Value => {
    machine.doubts++;
    if (typeof specifier !== 'string') {
      exposePackage(from);
      return callUnknown(undefined, []);
    }
    // An optional dependency that is missing.
    if (machine.catcher && sources.resolve(specifier, from) === undefined) jump(machine.catcher);
    if (machine.isProof) return machine.isAlive ? requireFrom(from, module, specifier) : UNKNOWN;
    let lazy = required.get(specifier);
    if (!lazy) {
      lazy = newLazy(() => requireFrom(from, module, specifier));
      required.set(specifier, lazy);
      if (specifier.startsWith('.')) relatives.push(lazy);
    }
    return lazy;
  };
  const fn = newFunction(([specifier]) => forkOver(optionsOf(toKey(specifier)), requireOne));
  fn.internals = {
    expose(specifiers) {
      if (!machine.isProof) return;
      if (!specifiers) exposePackage(from);
      for (const specifier of specifiers ?? []) {
        const path = sources.resolve(specifier, from);
        if (path && LOADING_BUILT_INS.has(path)) exposePackage(from);
        else if (path) exposeFile(path);
      }
    },
  };
  const resolve = newFunction(([specifier, options]) => {
    machine.doubts++;
    return (typeof specifier === 'string' && options === undefined && sources.resolve(specifier, from)) || SCALAR;
  });
  // The module is being imported, so it is not the program's entry.
  const main = newObject(UNKNOWN);
  letEscape(main);
  define(fn, 'resolve', resolve);
  define(fn, 'main', main);
  define(fn, 'cache', wayToAnyModule(from));
  define(fn, 'extensions', UNKNOWN);
  return fn;
}

/** Throws where the file cannot be read or parsed. */
function chunkOf(path: string): Chunk {
  const { chunks, sources, budget } = machine.task;
  let chunk = chunks.get(path);
  if (!chunk) {
    const text = sources.source(path);
    // The parser allows a hashbang only at the very start.
    const file = { path, text: text.replace(/^\ufeff#!/, ' //'), skippable: skippableSpans(text), budget };
    spend(file.skippable.length + costOfReading(text));
    chunk = new Chunk(file, 0, text.length, 0);
    chunks.set(path, chunk);
  }
  return chunk;
}

function runFile(chunk: Chunk, parent: Value): Obj {
  const { path } = chunk.file;
  const body = chunk.parse().body as Parameters<typeof runBody>[0];
  const exported = newObject();
  const module = objectFrom({ exports: exported, id: path, filename: path, path: dirname(path), loaded: SCALAR });
  const require = newRequire(path, module);
  const registry = wayToAnyModule(path);
  for (const [key, value] of Object.entries({
    require,
    parent,
    paths: UNKNOWN,
    children: registry,
    constructor: registry,
  }))
    define(module, key, value);
  define(module, '__proto__', registry, false);
  write(slotOf(path), module);

  const scope = new Scope(undefined);
  scope.isStrict = saysUseStrict(body);
  const parameters = { exports: exported, require, module, __filename: path, __dirname: dirname(path) };
  for (const [name, value] of Object.entries({ ...parameters, this: exported })) scope.declare(name, value);
  scope.declare('arguments', newArguments(Object.values(parameters)));
  runBody(body, scope);
  return module;
}

/** Runs a CommonJS file and returns its `module`. Throws where it cannot be parsed. */
export function runModule(path: string, parent: Value): Obj {
  const { chunk, position, history, depth } = machine;
  const own = chunkOf(path);
  const started = ++machine.clock;
  Object.assign(machine, { chunk: own, history: history && new Map(), depth: machine.isProof ? 0 : depth });
  machine.nesting++;
  const module = runFile(own, parent);
  machine.nesting--;
  // A module that throws is forgotten, so what its own objects were like while it loaded does not matter.
  for (const [cell, value] of machine.history ?? []) if (history && cell.born < started) remember(history, cell, value);
  Object.assign(machine, { chunk, position, history, depth });
  if (!machine.isAlive && machine.snapshots.length === 0) machine.isAlive = machine.isUnsure = true;
  return module;
}

/** The object that `require()` returns for an ES module: its names, but not their values. */
function namespaceOf(path: string): Value {
  if (machine.isProof) exposeImportsOf(path);
  const { names, complete } = machine.task.sources.namesOfRequired(path);
  const namespace = newObject(null);
  namespace.isOpen = !complete;
  namespace.isLoose = namespace.isLocked = true;
  for (const { name } of names) define(namespace, name, UNKNOWN);
  if (machine.isProof && namespace.properties.has('default')) define(namespace, '__esModule', true);
  return namespace;
}

function exposeImportsOf(path: string): void {
  const loaded = machine.task.sources.loadedBy(path);
  if (!loaded) exposePackage(path);
  for (const next of loaded ?? []) exposeFile(next);
  callUnknown(undefined, []);
}

/** The format of a file that can be followed. Its text is parsed by then. */
function followedFormat(path: string): string | undefined {
  try {
    if (machine.nesting > MAX_NESTING) return undefined;
    const format = machine.task.sources.formatOf(path);
    if (format === 'commonjs') chunkOf(path).parse();
    return format;
  } catch (error) {
    if (machine.budget.left < 0) throw error;
    return undefined;
  }
}

function load(path: string, parent: Value): Value {
  const format = followedFormat(path);
  if (format === 'commonjs') return get(runModule(path, parent), 'exports');
  if (format === 'module' || format === 'json') {
    const exported = format === 'json' ? jsonValue(machine.task.sources.source(path)) : namespaceOf(path);
    write(slotOf(path), objectFrom({ exports: exported }));
    return get(slotOf(path).value, 'exports');
  }
  if (machine.isProof) exposeFile(path);
  return callUnknown(undefined, []);
}

function exportsAt(path: string, parent: Value): Value {
  if (path.startsWith('node:')) {
    const real = inertBuiltIn(path);
    return real ? machine.upcalls.reflect(real) : UNKNOWN;
  }
  if (!isFollowed(path)) return callUnknown(undefined, []);
  return forkOver(optionsOf(slotOf(path).value), (module) =>
    module === ABSENT ? load(path, parent) : get(module, 'exports'),
  );
}
