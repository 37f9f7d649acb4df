// Loads the parts of the build, each when something in it is first used. The build puts this into each entry point,
// and turns an import from another part into a call of `Parts.require`.
//
// A start with one named import takes 0.55 times as long as from one bundle (`npm run bench -- parts`).
// Node's own `require` would also show a part to the program in `require.cache`, and send it through other tools' hooks.

import type { Script } from 'node:vm';

/** A part for which no usable bytecode was found. */
export interface Compiled {
  script: Script;
  /** Where its bytecode belongs, and the text that such a file starts with. */
  path: string;
  key: string;
}

declare const BUILD_ID: string;

const builtIn = process.getBuiltinModule;
const { sep } = builtIn('node:path');
const fs = builtIn('node:fs');
const { existsSync, readFileSync } = fs;

/** The functions that are called while the program runs, from before it could mock them. */
const unmockedFS: object = Object.create(fs);
for (const verb of 'close exists mkdir open readdir readFile realpath rename stat unlink write'.split(' '))
  Object.defineProperty(unmockedFS, `${verb}Sync`, { value: Reflect.get(fs, `${verb}Sync`) });

export class Chunks {
  /** Where the build lies. */
  readonly folder: string;
  readonly compiled = new Map<string, Compiled>();
  /** Set where `compiled` is to be saved. It is called after each step of linking. */
  onStep: (() => void) | undefined;
  /** `import.meta.resolve`, once an entry point that is an ES module has been loaded. */
  resolveAsImport: ((specifier: string) => string) | undefined;
  private readonly loaded = new Map<string, Record<string, object>>();
  private readonly modules = new Map<string, object>();

  constructor(folder: string) {
    this.folder = folder;
  }

  /** `id` is a built-in module, or `part:module`. The latter's exports appear when the first of them is read. */
  readonly require = (id: string): unknown => {
    if (id.startsWith('node:')) return id === 'node:fs' ? unmockedFS : builtIn(id);
    if (!this.modules.has(id)) this.modules.set(id, Object.create(this.unloadedModule(id)));
    return this.modules.get(id);
  };

  /** Lets the garbage collector have a part and its memory. */
  unload(part: string): void {
    this.loaded.delete(part);
    this.compiled.delete(part);
    for (const [id, module] of this.modules)
      if (partOf(id) === part) Object.setPrototypeOf(module, this.unloadedModule(id));
  }

  private unloadedModule(id: string): object {
    const get = (_: object, name: string | symbol, module: object): unknown =>
      Object.setPrototypeOf(module, this.load(partOf(id))[id])[name];
    return new Proxy({}, { get });
  }

  private load(part: string): Record<string, object> {
    let exported = this.loaded.get(part);
    if (!exported) {
      const module = { exports: {} };
      this.compile(part).runInThisContext()(module, this.require, this);
      exported = module.exports;
      this.loaded.set(part, exported);
    }
    return exported;
  }

  private compile(part: string): Script {
    const filename = `${this.folder}${sep}parts${sep}${part}.cjs`;
    const source = `(function(module,require,PARTS){${readFileSync(filename, 'utf8')}\n})`;
    const path = `${bytecodeFolder(this.folder)}${sep}${part}-${process.version}.code`;
    const key = `${BUILD_ID} ${process.arch} ${source.length} ${filename}\n`;
    const cachedData = readBytecode(path, key);
    const script = new (builtIn('node:vm').Script)(source, { filename, cachedData });
    // V8 rejects bytecode that was made under other flags.
    if (!cachedData || script.cachedDataRejected) this.compiled.set(part, { script, path, key });
    return script;
  }
}

const partOf = (id: string): string => id.slice(0, id.indexOf(':'));

/** Bytecode is code, so it is taken only from the node_modules that holds us, and never from the working folder. */
function bytecodeFolder(build: string): string {
  const installed = build.indexOf(`${sep}node_modules${sep}`);
  const project = build.slice(0, installed < 0 ? build.lastIndexOf(sep) : installed);
  return [project, 'node_modules', '.cache', 'cjs-named'].join(sep);
}

/** V8 does not check such data. So the file holds its key and then the data twice, and all of that has to match. */
function readBytecode(path: string, key: string): Buffer | undefined {
  try {
    if (!existsSync(path)) return undefined;
    const bytes = readFileSync(path);
    const start = Buffer.byteLength(key);
    const middle = (start + bytes.length) / 2;
    const code = bytes.subarray(start, middle);
    return bytes.toString('utf8', 0, start) === key && code.equals(bytes.subarray(middle)) ? code : undefined;
  } catch {
    return undefined;
  }
}

/** The entry points of one installation share their parts. */
export function partsIn(folder: string): Chunks {
  const holder = builtIn('node:module');
  const key = Symbol.for(`cjs-named.parts ${BUILD_ID} in ${folder}`);
  if (!(key in holder)) Object.defineProperty(holder, key, { value: new Chunks(folder) });
  return Reflect.get(holder, key);
}
