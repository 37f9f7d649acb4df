// The file that a static import means, also where plain Node would not find it.

import { pathToFileURL } from 'node:url';
import type { Files } from '../files/files.js';
import { isTypeScriptPath } from '../platform/node/type-stripping.js';
import { complete, isRelative, isSubpath } from './complete-specifier.js';

export interface ResolvedFile {
  path?: string;
  /** The specifier that Node would need. */
  completed?: string;
}

/** TypeScript names a file as it will be called once it is compiled, or leaves that to a bundler. */
function sourceOf(specifier: string, from: string, files: Files): string | undefined {
  const [, stem, letter] = /^(.*?)(?:\.([cm]?)jsx?)?$/s.exec(specifier) as RegExpExecArray;
  const endings = letter === undefined ? ['.ts', '.tsx', '/index.ts', '/index.tsx'] : [`.${letter}ts`, `.${letter}tsx`];
  return endings.map((ending) => files.resolve(stem + ending, from, 'import')).find(Boolean);
}

export function resolveFile(specifier: string, from: string, files: Files): ResolvedFile {
  const mayBeSource = isTypeScriptPath(from) && isRelative(specifier);
  const path = files.resolve(specifier, from, 'import') ?? (mayBeSource ? sourceOf(specifier, from, files) : undefined);
  if (path !== undefined || !(isRelative(specifier) || isSubpath(specifier))) return { path };
  const work = complete(specifier, pathToFileURL(from).href);
  let step = work.next();
  while (!step.done) {
    const found = files.resolve(step.value[0], from, 'import');
    step = work.next(found === undefined ? undefined : { url: pathToFileURL(found).href });
  }
  const [completed] = step.value ?? [];
  return { path: completed === undefined ? undefined : files.resolve(completed, from, 'import'), completed };
}
