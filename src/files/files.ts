// The files and resolutions that one question touches: read once, and remembered for the cache.

import { readFileSync, statSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { sourceText } from '../lexer/scan/decode.js';
import { skippableSpans } from '../lexer/skippable.js';
import { resolveImport } from '../platform/node/resolve-import.js';
import { isTypeScriptPath, stripTypes } from '../platform/node/type-stripping.js';
import { commonJSFacts, type FileInfo, fileInfoOf } from './file-info.js';

export type RequestKind = 'require' | 'import';

/** Gives the path of a file or the `node:` name of a built-in module; nothing for a target that is missing. */
export type Resolver = (specifier: string, from: string, kind: RequestKind) => string | undefined;

export type Resolution = [specifier: string, from: string, kind: RequestKind, target: string | null];

/** The name that a resolver gives a built-in module. */
export const builtInName = (specifier: string): string => specifier.replace(/^(?:node:)?/, 'node:');

export const resolveAsNode: Resolver = (specifier, from, kind) => {
  try {
    if (isBuiltin(specifier)) return builtInName(specifier);
    if (kind === 'require') return createRequire(from).resolve(specifier);
    return fileURLToPath(resolveImport(specifier, pathToFileURL(from).href));
  } catch {
    return undefined;
  }
};

/** A file that changed less long ago could change again within one tick of its file system's clock. */
const SETTLED_MS = 2500;

/** Changes whenever the file does. Empty where the file is too fresh for that to be certain. */
export function stampOf(path: string): string {
  const { size, mtimeMs, ctimeMs, ino } = statSync(path);
  return Date.now() - Math.max(mtimeMs, ctimeMs) < SETTLED_MS ? '' : `${size}:${mtimeMs}:${ctimeMs}:${ino}`;
}

/** The text that a host runs as CommonJS in place of a file's own. */
export interface SuppliedSource {
  path: string;
  source: string;
}

export class Files {
  readonly contents = new Map<string, { stamp: string; bytes: Buffer; source?: string; info?: FileInfo }>();
  readonly resolutions = new Map<string, Resolution>();
  readonly resolver: Resolver;

  constructor(resolver: Resolver = resolveAsNode, supplied?: SuppliedSource) {
    this.resolver = resolver;
    if (!supplied) return;
    const { path, source } = supplied;
    this.contents.set(path, { stamp: '', bytes: Buffer.from(source), source, info: commonJSFacts(source) });
  }

  /** Throws where the file cannot be read. */
  read(path: string): NonNullable<ReturnType<Files['contents']['get']>> {
    let content = this.contents.get(path);
    if (!content) {
      content = { stamp: stampOf(path), bytes: readFileSync(path) };
      this.contents.set(path, content);
    }
    return content;
  }

  source(path: string): string {
    const content = this.read(path);
    content.source ??= sourceText(content.bytes);
    return content.source;
  }

  info(path: string): FileInfo {
    const content = this.read(path);
    content.info ??= fileInfoOf(path, () => this.script(path));
    return content.info;
  }

  /** From here on, TypeScript that may be CommonJS is read as Node runs it: `import type` makes no ES module. */
  private script(path: string): string {
    const source = this.source(path);
    if (isTypeScriptPath(path) && source.includes('exports')) this.read(path).source = stripTypes(source);
    return this.source(path);
  }

  skippableSpans(path: string): number[] {
    return skippableSpans(this.source(path));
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
