// Reads files and resolves specifiers for one question, such as "what does this module export?". Each is done once,
// and recorded, so that the cache knows what the answer depends on.

import { readFileSync, statSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { sourceText } from '../../lexer/scan/decode.js';
import { isTypeScriptPath, mayBePlainCommonJSPath } from '../../platform/fs/extensions.js';
import { withoutDeprecations, withoutPathCache } from '../../platform/node/private-api.js';
import { resolveImport } from '../../platform/node/resolve-import.js';
import { stripTypes } from '../../platform/node/type-stripping.js';
import { type FileInfo, fileInfoOf, lexCommonJS } from './file-info.js';

export type RequestKind = 'require' | 'import';

/** Returns the path of a file or the `node:` name of a built-in module, or undefined if there is neither. */
export type Resolver = (specifier: string, from: string, kind: RequestKind) => string | undefined;

export type RecordedResolution = [specifier: string, from: string, kind: RequestKind, target: string | null];

/** Returns the name that a `Resolver` gives a built-in module. */
export const builtInName = (specifier: string): string => specifier.replace(/^(?:node:)?/, 'node:');

export const resolveAsNode: Resolver = (specifier, from, kind) => {
  try {
    if (isBuiltin(specifier)) return builtInName(specifier);
    if (kind === 'require')
      return withoutDeprecations(() => withoutPathCache(() => createRequire(from).resolve(specifier)));
    return fileURLToPath(resolveImport(specifier, pathToFileURL(from).href));
  } catch {
    return undefined;
  }
};

/** A file that changed less long ago could change again within one tick of its file system's clock. */
const SETTLED_MS = 2500;

/** Returns a string that changes whenever the file does, or '' if the file is too fresh for that to be certain. */
export function stampOf(path: string): string {
  const { size, mtimeMs, ctimeMs, ino } = statSync(path);
  return Date.now() - Math.max(mtimeMs, ctimeMs) < SETTLED_MS ? '' : `${size}:${mtimeMs}:${ctimeMs}:${ino}`;
}

/** The CommonJS source that a host runs in place of a file's own, as when a load hook has compiled it. */
export interface SuppliedSource {
  path: string;
  source: string;
}

interface FileContents {
  stamp: string;
  bytes: Buffer;
  hash?: string;
  source?: string;
  info?: FileInfo;
}

export class Files {
  readonly contents = new Map<string, FileContents>();
  readonly resolutions = new Map<string, RecordedResolution>();
  readonly resolver: Resolver;

  constructor(resolver: Resolver = resolveAsNode, supplied?: SuppliedSource) {
    this.resolver = resolver;
    if (!supplied) return;
    const { path, source } = supplied;
    this.contents.set(path, { stamp: '', bytes: Buffer.from(source), source, info: lexCommonJS(source) });
  }

  /** Throws if the file cannot be read. So do `source` and `info`. */
  read(path: string): FileContents {
    let contents = this.contents.get(path);
    if (!contents) {
      contents = { stamp: stampOf(path), bytes: readFileSync(path) };
      this.contents.set(path, contents);
    }
    return contents;
  }

  source(path: string): string {
    const contents = this.read(path);
    contents.source ??= sourceText(contents.bytes);
    return contents.source;
  }

  info(path: string): FileInfo {
    const contents = this.read(path);
    contents.info ??= fileInfoOf(path, () => this.runnableSource(path));
    return contents.info;
  }

  /** Whether the file is CommonJS that needs no compiling. */
  isPlainCommonJS(path: string): boolean {
    return mayBePlainCommonJSPath(path) && this.info(path).format === 'commonjs';
  }

  /**
   * Strips the types of TypeScript that may be CommonJS, as Node does, so that an `import type` does not make it look
   * like an ES module. From then on, `source` returns the stripped source too.
   */
  private runnableSource(path: string): string {
    const source = this.source(path);
    if (isTypeScriptPath(path) && source.includes('exports')) this.read(path).source = stripTypes(source);
    return this.source(path);
  }

  resolve(specifier: string, from: string, kind: RequestKind = 'require'): string | undefined {
    const key = `${kind}\0${from}\0${specifier}`;
    let resolution = this.resolutions.get(key);
    if (!resolution) {
      resolution = [specifier, from, kind, this.resolver(specifier, from, kind) ?? null];
      this.resolutions.set(key, resolution);
    }
    return resolution[3] ?? undefined;
  }
}
