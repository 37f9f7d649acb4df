// Loads files into the analysis, as `require` would.

import { dirname } from 'node:path';
import { inertBuiltIn } from '../built-ins.js';
import { withoutBOM } from '../packages.js';
import { reflect } from './built-ins.js';
import { apart, jump, machine } from './machine.js';
import { define, get, newArray, newFunction, newObject, toKey } from './objects.js';
import { Scope } from './scope.js';
import { runBody } from './statements.js';
import { Chunk } from './syntax.js';
import { isPrimitive, Lazy, type Obj, SCALAR, UNKNOWN, type Value } from './values.js';

const MAX_MODULES = 1500;

/** A JSON value. Each level is made when it is needed, as data files can be large. */
function fromJSON(value: unknown): Value {
  if (isPrimitive(value as Value)) return value as Value;
  return new Lazy(() => {
    if (Array.isArray(value)) return newArray(value.map(fromJSON));
    const object = newObject();
    for (const [key, member] of Object.entries(value as object)) define(object, key, fromJSON(member));
    return object;
  });
}

function newRequire(from: string): Obj {
  const required = new Map<string, Value>();
  const relatives: Lazy[] = [];
  machine.requires.set(from, relatives);
  const fn = newFunction(([argument]) => {
    const specifier = toKey(argument);
    if (typeof specifier !== 'string') {
      machine.doubts++;
      return UNKNOWN;
    }
    if (machine.catcher) {
      // An optional dependency: one that is missing throws, and a native one may.
      const target = machine.files.resolve(specifier, from);
      if (target === undefined) jump(machine.catcher);
      else if (!specifier.startsWith('.') || target.endsWith('.node')) machine.doubts++;
    }
    if (!required.has(specifier)) {
      const lazy = new Lazy(() => exportsAt(machine.files.resolve(specifier, from)));
      required.set(specifier, lazy);
      if (specifier.startsWith('.')) relatives.push(lazy);
    }
    return required.get(specifier);
  });
  define(
    fn,
    'resolve',
    newFunction(() => {
      machine.doubts++;
      return SCALAR;
    }),
  );
  // The module is being imported, so it is not the program's entry.
  define(fn, 'main', newObject(UNKNOWN));
  fn.isOpen = true;
  return fn;
}

/** Runs a CommonJS file, once, and returns its `module`. Throws where it cannot be parsed. */
export function runModule(path: string): Obj {
  const known = machine.modules.get(path);
  if (known) return known;
  const text = machine.files.text(path);
  // The parser allows a hashbang only at the very start.
  const file = { path, text: text.replace(/^\ufeff#!/, ' //'), skippable: machine.files.skippableSpans(path) };
  const chunk = new Chunk(file, 0, text.length, 0);
  const { body } = chunk.parse();
  return apart(() => {
    machine.chunk = chunk;
    const module = newObject();
    const exported = newObject();
    const require = newRequire(path);
    machine.modules.set(path, module);
    const fields = {
      exports: exported,
      require,
      id: path,
      filename: path,
      loaded: false,
      parent: UNKNOWN,
      paths: UNKNOWN,
      children: UNKNOWN,
      constructor: UNKNOWN,
    };
    for (const [key, value] of Object.entries(fields)) define(module, key, value);
    const scope = new Scope(undefined);
    const parameters = { exports: exported, require, module, __filename: path, __dirname: dirname(path) };
    for (const [name, value] of Object.entries({ ...parameters, this: exported })) scope.declare(name, value);
    scope.declare('arguments', newArray(Object.values(parameters)));
    runBody(body as Parameters<typeof runBody>[0], scope);
    machine.isUnsure ||= !machine.isAlive;
    return module;
  }) as Obj;
}

/** The object that `require()` returns for an ES module: its names, but not their values. */
function namespaceOf(path: string): Value {
  const { names, complete } = machine.namesOfRequired(path);
  const namespace = newObject(null);
  namespace.isOpen = !complete;
  for (const { name } of names) define(namespace, name, UNKNOWN);
  return namespace;
}

function exportsAt(path: string | undefined): Value {
  if (path === undefined || (machine.modules.size > MAX_MODULES && !machine.modules.has(path))) return UNKNOWN;
  if (path.startsWith('node:')) {
    const real = inertBuiltIn(path);
    return real ? reflect(real) : UNKNOWN;
  }
  const { steps } = machine;
  try {
    const { format } = machine.files.facts(path);
    if (format === 'commonjs') return get(runModule(path), 'exports');
    if (format === 'module') return namespaceOf(path);
    if (format !== 'json') return UNKNOWN;
    if (!machine.modules.has(path)) {
      const module = newObject();
      define(module, 'exports', fromJSON(JSON.parse(withoutBOM(machine.files.text(path)))));
      machine.modules.set(path, module);
    }
    return get(machine.modules.get(path), 'exports');
  } catch (error) {
    // A file that cannot be read or parsed is unknown. A failure while it ran ends the analysis.
    if (machine.steps > steps) throw error;
    return UNKNOWN;
  }
}
