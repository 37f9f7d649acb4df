// What plain Node would refuse when it links one file. Nothing is run.

import { extname } from 'node:path';
import { readVariables } from '../importers/namespace-uses.js';
import type { ImportedName, Request } from '../importers/requests.js';
import { isRelative } from '../linking/completion.js';
import { targetOf } from '../linking/import-target.js';
import { isTypeScriptPath, withoutTypes } from '../platform/type-stripping.js';
import { AMBIGUOUS, type ModuleExports } from './module-exports.js';

/**
 * commonjs    a name that Node's lexer does not find in a CommonJS module
 * absent      a name that an ES, JSON or built-in module does not have, though CommonJS behind its `export *` may
 * ambiguous   a name that two `export *` give
 * incomplete  a specifier without its extension, or that of a folder
 * attribute   JSON without `with { type: 'json' }`
 * asset       a file that only a bundler can import, such as a stylesheet
 * missing     a file that does not exist
 */
export type RefusalKind = 'commonjs' | 'absent' | 'ambiguous' | 'incomplete' | 'attribute' | 'asset' | 'missing';

export interface Refusal {
  kind: RefusalKind;
  file: string;
  request: Request;
  target?: string;
  imported?: ImportedName;
  completed?: string;
}

export interface FileLinks {
  refusals: Refusal[];
  /** Each import that leads to a file or a built-in module. */
  targets: [Request, string][];
  /** Static imports of what is not installed, or may be an alias. */
  unresolved: Request[];
}

export const SCRIPT_PATH = /(?:\.[cm]?[jt]sx?|[\\/][^.\\/]*)$/;
const LOADABLE = new Set(['.json', '.node', '.wasm']);

/** The imported variables of TypeScript that nothing reads as a value. A compiler drops those. */
function typeAliases(text: string, requests: Request[]): Set<string> {
  const aliases = requests.flatMap(({ names, isExport }) => (isExport ? [] : names.map(({ alias }) => alias)));
  try {
    const read = readVariables(withoutTypes(text), requests, aliases);
    return new Set(aliases.filter((alias) => !read.includes(alias)));
  } catch {
    return new Set();
  }
}

function nameRefusals(file: string, request: Request, target: string, exports: ModuleExports): Refusal[] {
  return request.names.flatMap((imported): Refusal[] => {
    const binding = exports.bindingOf(target, imported.name);
    if (binding === AMBIGUOUS) return [{ kind: 'ambiguous', file, request, target, imported }];
    if (binding !== undefined) return [];
    const isCommonJS = !target.startsWith('node:') && exports.files.facts(target).format === 'commonjs';
    return [{ kind: isCommonJS ? 'commonjs' : 'absent', file, request, target, imported }];
  });
}

export function linksOf(file: string, exports: ModuleExports): FileLinks {
  const { files } = exports;
  const { requests } = exports.importerAt(file);
  const links: FileLinks = { refusals: [], targets: [], unresolved: [] };
  const isTypeScript = isTypeScriptPath(file);
  for (const request of requests) {
    const { specifier, isDynamic } = request;
    if (specifier === undefined || /^(?!file:|node:)\w{2,}:/.test(specifier)) continue;
    const { path: target, completed } = targetOf(specifier, file, files);
    if (target !== undefined) links.targets.push([request, target]);
    if (isDynamic || request.isTypeOnly) continue;
    const refuse = (kind: RefusalKind): number => links.refusals.push({ kind, file, request, target, completed });
    if (target === undefined) {
      if (isRelative(specifier) && !isTypeScript) refuse('missing');
      else links.unresolved.push(request);
      continue;
    }
    if (completed !== undefined) refuse('incomplete');
    const isScript = target.startsWith('node:') || SCRIPT_PATH.test(target);
    if (extname(target) === '.json' && !request.hasAttributes) refuse('attribute');
    if (!isScript && !LOADABLE.has(extname(target))) refuse('asset');
    if (isScript || extname(target) === '.json') links.refusals.push(...nameRefusals(file, request, target, exports));
  }
  if (!isTypeScript || links.refusals.length === 0) return links;
  const types = typeAliases(files.read(file).bytes.toString(), requests);
  return {
    ...links,
    refusals: links.refusals.filter(
      ({ imported, request }) => request.isExport || !imported || !types.has(imported.alias),
    ),
  };
}
