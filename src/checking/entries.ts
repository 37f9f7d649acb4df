// The files from which a walk over the imports starts.

import { existsSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { existingFile } from '../export-list/index.js';
import { codedError, messageOf } from '../platform/diagnostics/errors.js';
import { hasScriptExtension } from '../platform/fs/extensions.js';
import { packageJSONSource, parsePackageJSON } from '../platform/fs/package-json.js';
import { projectFilesIn } from '../platform/fs/project-files.js';

/** Node never takes these from an `exports` map. */
const OTHER_CONDITIONS = new Set(['types', 'typings', 'browser', 'module', 'deno', 'bun', 'react-native', 'source']);

function pathsIn(field: unknown): string[] {
  if (typeof field === 'string') return [field];
  return Object.entries(Object(field)).flatMap(([key, value]) => (OTHER_CONDITIONS.has(key) ? [] : pathsIn(value)));
}

/** The files that one path of a manifest stands for. */
function filesAt(folder: string, written: string): string[] {
  const path = join(folder, written);
  if (!path.includes('*')) {
    const isFile = (each: string): boolean => existsSync(each) && statSync(each).isFile();
    return [path, `${path}.js`, join(path, 'index.js')].filter(isFile).slice(0, 1);
  }
  const [head, tail] = [path.slice(0, path.indexOf('*')), path.slice(path.lastIndexOf('*') + 1)];
  return projectFilesIn(head.slice(0, head.lastIndexOf(sep)), hasScriptExtension).filter(
    (file) => file.startsWith(head) && file.endsWith(tail),
  );
}

/** A package's entry points; or every script, where a folder names none. */
function entriesIn(folder: string): string[] {
  let manifest: Record<string, unknown>;
  try {
    manifest = Object(parsePackageJSON(packageJSONSource(folder) ?? '{}'));
  } catch (error) {
    throw codedError('ERR_CJS_NAMED_UNREADABLE', `Cannot read ${join(folder, 'package.json')}: ${messageOf(error)}`);
  }
  const written = [...pathsIn(manifest.exports ?? manifest.main), ...pathsIn(manifest.bin)];
  const entries = written
    .flatMap((path) => filesAt(folder, path))
    .filter((path) => !/\.(?:json|css|d\.[cm]?ts)$/.test(path));
  return entries.length > 0 ? entries : projectFilesIn(folder, hasScriptExtension);
}

/** `isWhole`: a folder stands for all its scripts. */
export function entriesOf(paths: string[], isWhole = false): string[] {
  const entries = paths.map(existingFile).flatMap((path) => {
    if (!statSync(path).isDirectory()) return [path];
    const found = isWhole ? projectFilesIn(path, hasScriptExtension) : entriesIn(path);
    if (found.length === 0) throw codedError('ERR_CJS_NAMED_UNREADABLE', `There is no script in ${path}`);
    return found;
  });
  return [...new Set(entries.map(existingFile))];
}
