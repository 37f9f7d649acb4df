// Loads the chunks of the build, each when one of its exports is first read. The build puts this file into every entry
// point, and turns an import from another chunk into a call of `Chunks.require`.
//
// Node's own `require` is not used: it would show each chunk to the program in `require.cache`, would send it through
// other tools' hooks, and cannot take cached bytecode. `npm run bench -- chunks` shows what the split gains.

import type { Script } from 'node:vm';
import { codedError } from '../diagnostics/errors.js';

/** The build defines both. */
declare const BUILD_ID: string;
declare const SUPPORTED_NODES: string;

/** What a chunk exports: the exports of each of its modules, by an id such as `loader:src/plan/plan.ts`. */
type ChunkExports = Record<string, object>;

/** A chunk that had no usable bytecode, and was compiled from its source. */
interface UnsavedChunk {
  name: string;
  script: Script;
  /** Its cache file is to start with these bytes. */
  header: Buffer[];
  savedBytes: number;
}

const PREFIX = '(function(module,require,CHUNKS){';

const chunkNameOf = (id: string): string => id.slice(0, id.indexOf(':'));

/** We read and write the cache while the program runs, so we take these functions before it can mock them. */
function unmockedFS(): typeof import('node:fs') {
  const fs = process.getBuiltinModule('node:fs');
  const copy = Object.create(fs);
  for (const verb of 'close exists fstat mkdir open read readdir readFile realpath rename stat unlink write'.split(' '))
    Object.defineProperty(copy, `${verb}Sync`, { value: Reflect.get(fs, `${verb}Sync`) });
  return copy;
}

export class Chunks {
  /** The absolute path of `dist/`. */
  readonly directory: string;
  /** Each entry point that is an ES module puts its `import.meta.resolve` here. A chunk is a script, and has none. */
  importMetaResolve: ((specifier: string) => string) | undefined;
  /** The loader sets this to compile from cached bytecode, once it knows that the options allow that. */
  compile: ((name: string, source: Buffer, filename: string) => Script) | undefined;
  /** The bytecode of these chunks is to be saved. The key is the path of its cache file. */
  readonly unsaved = new Map<string, UnsavedChunk>();
  private readonly fs = unmockedFS();
  private readonly loaded = new Map<string, ChunkExports>();
  private readonly modules = new Map<string, object>();

  constructor(directory: string) {
    this.directory = directory;
  }

  /** Returns a built-in module, or a module of a chunk. The chunk is loaded when one of its exports is first read. */
  readonly require = (id: string): unknown => {
    if (id.startsWith('node:') || !id.includes(':')) return id === 'node:fs' ? this.fs : process.getBuiltinModule(id);
    if (!this.modules.has(id)) this.modules.set(id, Object.create(this.placeholderFor(id)));
    return this.modules.get(id);
  };

  /** Lets the garbage collector have a chunk and its memory. The next use loads it again. */
  unload(name: string): void {
    this.loaded.delete(name);
    for (const [path, chunk] of this.unsaved) if (chunk.name === name) this.unsaved.delete(path);
    for (const [id, module] of this.modules)
      if (chunkNameOf(id) === name) Object.setPrototypeOf(module, this.placeholderFor(id));
  }

  /** Returns a prototype that loads the chunk at the first read, and then puts the real exports in its own place. */
  private placeholderFor(id: string): object {
    const get = (_: object, name: string | symbol, module: object): unknown =>
      Object.setPrototypeOf(module, this.load(chunkNameOf(id))[id])[name];
    return new Proxy({}, { get });
  }

  private load(name: string): ChunkExports {
    let exported = this.loaded.get(name);
    if (!exported) {
      const filename = chunkPath(this.directory, name);
      // Bytes are joined and not strings, as copies of so long a string would bring on a garbage collection.
      const source = Buffer.concat([Buffer.from(PREFIX), this.fs.readFileSync(filename), Buffer.from('\n})')]);
      const { Script } = process.getBuiltinModule('node:vm');
      const script = this.compile?.(name, source, filename) ?? new Script(source.toString(), { filename });
      const module = { exports: {} };
      script.runInThisContext()(module, this.require, this);
      exported = module.exports;
      this.loaded.set(name, exported);
    }
    return exported;
  }
}

/** The directory keeps the name that it was released under, which deployment settings may list. */
function chunkPath(directory: string, name: string): string {
  const { sep } = process.getBuiltinModule('node:path');
  return `${directory}${sep}parts${sep}${name}.cjs`;
}

/** Returns the error to report if this Node is too old to load a chunk. */
export function oldNodeError(): Error | undefined {
  if (typeof process.getBuiltinModule === 'function') return undefined;
  const message = `Node ${process.versions.node} is too old for cjs-named. Use Node ${SUPPORTED_NODES}`;
  return codedError('ERR_CJS_NAMED_OLD_NODE', message);
}

/**
 * Returns the one `Chunks` that all entry points of an installation share. `directory` is where the entry point finds
 * itself: after a bundler has moved it, that is another directory, or none.
 */
export function chunksIn(directory: string | undefined): Chunks {
  const error = oldNodeError();
  if (error) throw error;
  const holder = process.getBuiltinModule('node:module');
  const key = Symbol.for(`cjs-named.chunks ${BUILD_ID} in ${directory}`);
  if (key in holder) return Reflect.get(holder, key) as Chunks;
  if (directory === undefined || !process.getBuiltinModule('node:fs').existsSync(chunkPath(directory, 'loader'))) {
    throw codedError(
      'ERR_CJS_NAMED_BUNDLED',
      'cjs-named cannot find its own files, so it has probably been bundled. Mark the package "cjs-named" as external, and deploy it beside the bundle',
    );
  }
  Object.defineProperty(holder, key, { value: new Chunks(directory) });
  return Reflect.get(holder, key);
}
