// Keeps our edits out of sight. They are made on what Jest's transform gives, so stack traces need a source map that
// undoes them, and V8's coverage has to be told in the positions of the unedited code.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FILE_MODE } from '../../src/platform/cache/cache-files.js';
import { writeAtomically } from '../../src/platform/fs/atomic-write.js';
import { applyPackedChanges, type PackedChanges, unpackChanges } from '../../src/platform/syntax/changes.js';
import { SourceEdit } from '../../src/rewrite/source-edit.js';
import { composeSourceMaps } from '../../src/rewrite/source-maps/compose.js';
import type { CoverageRange, FileCoverage, JestRuntime, TransformResult } from '../internals/jest-types.js';
import { override } from '../internals/patch.js';
import { sha1 } from './cache-files.js';

/** Jest copies a transform's result with `{ ...result }`, which keeps this key. */
const EDITING = Symbol('cjs-named.editing');

interface Editing {
  original: TransformResult;
  /** These lead from the original code to ours. */
  changes: PackedChanges;
}

type EditedResult = TransformResult & { [EDITING]?: Editing };

export const editedResult = (original: TransformResult, changes: PackedChanges): EditedResult => ({
  ...original,
  code: applyPackedChanges(original.code, changes),
  [EDITING]: { original, changes },
});

const editOf = ({ original, changes }: Editing): SourceEdit => new SourceEdit(original.code, unpackChanges(changes));

/** Jest names a map for each cached file, also where the transformer gave none. */
function readSourceMap(path: string | null): string | undefined {
  return path !== null && existsSync(path) ? readFileSync(path, 'utf8') : undefined;
}

/** Writes the map from our code to the file's source, and returns its path. */
function writeSourceMap(path: string, editing: Editing, directory: string): string {
  const compilersMap = readSourceMap(editing.original.sourceMapPath);
  const ourMap = editOf(editing).sourceMap(path);
  const map = compilersMap === undefined ? ourMap : composeSourceMaps(ourMap, compilersMap);
  const mapPath = join(directory, `${sha1(map)}.map`);
  if (!existsSync(mapPath)) writeAtomically(mapPath, map, FILE_MODE);
  return mapPath;
}

/** Returns V8's counts as if the unedited code had run. The functions that we added are left out. */
function coverageOfOriginal(coverage: FileCoverage): FileCoverage {
  const { codeTransformResult, result } = coverage;
  const editing = (codeTransformResult as EditedResult | undefined)?.[EDITING];
  if (!editing) return coverage;
  const wrapperLength = codeTransformResult?.wrapperLength ?? 0;
  const toOriginal = editOf(editing).positionMapper();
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

/** `resultOf` returns what Jest last got for a file. A map is made only when a stack trace goes through its file. */
export function hideEdits(
  runtime: JestRuntime,
  resultOf: (path: string) => EditedResult | undefined,
  directory: string,
): void {
  const written = new WeakMap<Editing, string>();
  override(runtime.getSourceMaps(), 'get', (get) => (path) => {
    const editing = resultOf(path)?.[EDITING];
    if (!editing) return get(path);
    if (!written.has(editing)) written.set(editing, writeSourceMap(path, editing, directory));
    return written.get(editing);
  });
  override(runtime, 'getAllV8CoverageInfoCopy', (getCoverage) => () => getCoverage().map(coverageOfOriginal));
}
