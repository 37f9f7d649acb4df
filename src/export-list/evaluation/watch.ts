// This runs in the child process. It notes what a module's names may depend on, so that a cache can tell when they are stale.

import { Module } from 'node:module';
import type { EvaluatedModule, SeenRequire } from './protocol.js';

type WatchedFunction = (this: unknown, ...args: unknown[]) => unknown;

/** A module that is being required can learn about the file system only through these. */
const LOOKUPS = {
  'node:fs': [
    'accessSync',
    'existsSync',
    'globSync',
    'lstatSync',
    'opendirSync',
    'openSync',
    'readdirSync',
    'readFileSync',
    'statSync',
  ],
  'node:child_process': ['execFileSync', 'execSync', 'spawnSync'],
};

function beforeEachCall(owner: object, name: string, listener: (...args: unknown[]) => void): void {
  const methods = owner as Record<string, WatchedFunction | undefined>;
  const original = methods[name];
  if (!original) return;
  methods[name] = function (...args) {
    listener(...args);
    return original.apply(this, args);
  };
}

/** Starts to watch. The function that it returns takes the files that `require()` has loaded since, which Node itself has read. */
export function watchInputs(
  entry: string,
): (files: string[]) => Pick<EvaluatedModule, 'requires' | 'hasLookedAround' | 'variables'> {
  const requires: SeenRequire[] = [];
  // `require` skips the second for a specifier that it has seen, and `require.resolve` skips the first.
  for (const name of ['_load', '_resolveFilename']) {
    beforeEachCall(Module, name, (specifier, parent) => {
      const from = (parent as { filename?: string } | undefined)?.filename;
      if (from && specifier !== entry) requires.push([specifier as string, from]);
    });
  }
  const lookedAt = new Set<unknown>();
  for (const [id, names] of Object.entries(LOOKUPS))
    for (const name of names)
      beforeEachCall(process.getBuiltinModule(id) as object, name, (path, flags) => {
        const isWriting = name === 'openSync' && /^[aw]/.test(String(flags));
        if (!isWriting) lookedAt.add(path);
      });
  const variables = new Set<string>();
  const note = (name: string | symbol): void => void variables.add(String(name));
  process.env = new Proxy(process.env, {
    get(env, name) {
      note(name);
      return env[name as string];
    },
    has(env, name) {
      note(name);
      return name in env;
    },
    set: (env, name, value) => Reflect.set(env, name, value),
    ownKeys(env) {
      lookedAt.add(env);
      return Reflect.ownKeys(env);
    },
  });
  return (files) => {
    for (const file of files) lookedAt.delete(file);
    return { requires: [...requires], hasLookedAround: lookedAt.size > 0, variables: [...variables] };
  };
}
