// Lets Jest run an installed ES module from a stored copy of its converted code. That takes one look at the file's
// stamp, where the way through `cachedReading` has to read, hash and edit its source.
//
// Jest reads a file and at once hands it to the transform. `lookUp` stands in the first step, and `take` or `keep` in
// the second.

import { debug } from '../../src/platform/diagnostics/log.js';
import { packageRoot } from '../../src/platform/fs/packages.js';
import type { ModuleShape } from '../commonjs/link/shape.js';
import type { RunnableScript } from '../commonjs/scripts.js';
import type { TransformResult } from '../internals/jest-types.js';
import { cacheFilePath, readText } from './cache-files.js';
import { type Copy, currentStamp, PackageCopies } from './package-copies.js';

/** A worker's test files share these. The key is the cache directory, and then the package's. */
const packages = new Map<string, PackageCopies>();

/**
 * Reads a source for Jest, which would take several calls and keep the bytes beside the text. A file that cannot be read
 * is left for Jest to report.
 */
function readInto(cacheFS: Map<string, string>, path: string): string | undefined {
  try {
    cacheFS.set(path, readText(path));
    return cacheFS.get(path);
  } catch {
    return undefined;
  }
}

/** A file that runs from its copy. Its source is read only if something asks for it, as a stack trace does. */
export class CopiedFile {
  readonly isModule = false;
  readonly edited: RunnableScript;
  private readonly path: string;
  private readonly stamp: string;
  private source: TransformResult | undefined;

  constructor(path: string, stamp: string, code: string, shape: ModuleShape) {
    this.path = path;
    this.stamp = stamp;
    this.edited = { code, originalCode: code, sourceMapPath: null, shape };
  }

  /** This is empty if the file has changed since it was loaded. */
  get compiled(): TransformResult {
    const { path, stamp } = this;
    if (!this.source) {
      const code = currentStamp(path) === stamp ? readText(path) : '';
      this.source = { code, originalCode: code, sourceMapPath: null };
    }
    return this.source;
  }
}

export class Copies {
  /** Only what a converted module imports is looked up, so that tests which need no conversion pay nothing. */
  isImporting = false;
  private readonly directory: string;
  private readonly isTransformed: (path: string) => boolean;
  /** This is the file that Jest is about to transform. Its stamp is from before Jest has read it. */
  private last: { path: string; stamp: string; store: PackageCopies; copy?: Copy } | undefined;

  constructor(directory: string, isTransformed: (path: string) => boolean) {
    this.directory = directory;
    this.isTransformed = isTransformed;
  }

  /** Returns `cacheFS` as Jest's runtime gets it, which asks there before it reads a file. Transformers get the real one. */
  forRuntime(cacheFS: Map<string, string>): Map<string, string> {
    const get = (path: string): string | undefined => {
      this.last = undefined;
      return cacheFS.get(path) ?? this.lookUp(path, cacheFS);
    };
    return new Proxy(cacheFS, {
      get(map, key) {
        const member = key === 'get' ? get : Reflect.get(map, key);
        return typeof member === 'function' ? member.bind(map) : member;
      },
    });
  }

  /** Returns the file if Jest has got its copy in place of its source. */
  take(path: string): CopiedFile | undefined {
    const copy = this.last?.path === path ? this.last.copy : undefined;
    if (!copy) return undefined;
    debug?.(`${path}: runs from its converted copy`);
    return new CopiedFile(path, copy.stamp, copy.code.toString(), copy.shape);
  }

  /** Makes a copy of what Jest has just got for a file, if that is a converted module. */
  keep(path: string, { code, shape }: RunnableScript): void {
    if (shape && this.last?.path === path) this.last.store.add(path, { stamp: this.last.stamp, shape, code });
  }

  save(): void {
    for (const store of packages.values()) store.save();
  }

  private lookUp(path: string, cacheFS: Map<string, string>): string | undefined {
    const root = this.isImporting && path.endsWith('js') ? packageRoot(path) : '';
    const stamp = root === '' || this.isTransformed(path) ? '' : currentStamp(path);
    if (stamp === '') return undefined;
    const store = this.storeOf(root);
    const copy = store.get(path, stamp);
    this.last = { path, stamp, store, copy };
    if (!copy) return readInto(cacheFS, path);
    copy.code = copy.code.toString();
    return copy.code;
  }

  private storeOf(root: string): PackageCopies {
    const key = `${this.directory}\0${root}`;
    if (!packages.has(key)) packages.set(key, new PackageCopies(cacheFilePath(this.directory, root, '.copies'), root));
    return packages.get(key) as PackageCopies;
  }
}
