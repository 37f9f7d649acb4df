// Keeps our edits out of sight. They are made on what Jest's transform gives, so stack traces need a source map that
// undoes them, and V8's coverage has to be told in the positions of the unedited code.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { FILE_MODE } from '../../src/platform/cache/cache-files.js';
import { writeAtomically } from '../../src/platform/fs/atomic-write.js';
import { composeSourceMaps } from '../../src/text/edit/compose-maps.js';
import { type Change, SourceEdit } from '../../src/text/edit/source-edit.js';
import type { CoverageRange, FileCoverage, JestRuntime, TransformResult } from '../internals/jest-types.js';
import { override } from '../internals/patch.js';
import { cacheDirectoryOf, readText, sha1 } from './cache-files.js';
import type { Sandbox } from './sandbox.js';

/** Jest copies a transform's result with `{ ...result }`, which keeps this key. */
const EDITING = Symbol('cjs-named.editing');

interface Editing {
  original: TransformResult;
  /** This leads from the original code to ours. */
  edit: SourceEdit;
}

type EditedResult = TransformResult & { [EDITING]?: Editing };

export function editedResult(original: TransformResult, changes: Change[]): EditedResult {
  const edit = new SourceEdit(original.code, changes);
  return { ...original, code: edit.toString(), [EDITING]: { original, edit } };
}

/** Jest names a map for each cached file, also where the transformer gave none. */
function readIfThere(path: string | null): string | undefined {
  return path !== null && existsSync(path) ? readText(path) : undefined;
}

/**
 * Writes the map from our code to the file's source, and returns its path. Jest takes a map only from a file. If that
 * cannot be written, the compiler's own map has to do, in which our edits leave the lines as they are.
 */
function writeSourceMap(path: string, { original, edit }: Editing, directory: string): string | undefined {
  try {
    const map = composeSourceMaps(edit.decodedMap(path), readIfThere(original.sourceMapPath)).toString();
    const mapPath = join(directory, `${sha1(map)}.map`);
    if (readIfThere(mapPath) !== map) writeAtomically(mapPath, map, FILE_MODE);
    return mapPath;
  } catch {
    return original.sourceMapPath ?? undefined;
  }
}

/** Returns V8's counts as if the unedited code had run. The functions that we added are left out. */
function coverageOfOriginal(coverage: FileCoverage): FileCoverage {
  const { codeTransformResult, result } = coverage;
  const editing = (codeTransformResult as EditedResult | undefined)?.[EDITING];
  if (!editing) return coverage;
  const wrapperLength = codeTransformResult?.wrapperLength ?? 0;
  const toOriginal = editing.edit.positionMapper();
  const translate = (range: CoverageRange): CoverageRange => ({
    ...range,
    startOffset: toOriginal(range.startOffset - wrapperLength) + wrapperLength,
    endOffset: toOriginal(range.endOffset - wrapperLength) + wrapperLength,
  });
  const functions = result.functions
    .map((each) => ({ ...each, ranges: each.ranges.map(translate).filter((r) => r.startOffset < r.endOffset) }))
    .filter(({ ranges }) => ranges.length > 0);
  return { codeTransformResult: { ...editing.original, wrapperLength }, result: { ...result, functions } };
}

/** A map is made only when a stack trace goes through its file. */
export function hideEdits(runtime: JestRuntime, sandbox: Sandbox): void {
  const { files } = sandbox;
  const directory = cacheDirectoryOf(sandbox);
  const written = new WeakMap<Editing, string | undefined>();
  override(runtime.getSourceMaps(), 'get', (get) => (path) => {
    const editing = (files.get(path)?.edited as EditedResult | undefined)?.[EDITING];
    if (!editing) return get(path);
    if (!written.has(editing)) written.set(editing, writeSourceMap(path, editing, directory));
    return written.get(editing);
  });
  override(runtime, 'getAllV8CoverageInfoCopy', (getCoverage) => () => getCoverage().map(coverageOfOriginal));
}
