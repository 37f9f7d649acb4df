// What plain Node would refuse when it links one file. Nothing is run.

import { extname } from 'node:path';
import type { ImportedName, ModuleRequest } from '../importers/statements/requests.js';
import { variablesThatAreRead } from '../importers/usage/namespace-usage.js';
import { isScriptPath, isTypeScriptPath } from '../platform/fs/extensions.js';
import { stripTypes } from '../platform/node/type-stripping.js';
import { AMBIGUOUS } from '../resolve/resolve-export.js';
import { resolveFile } from '../resolve/resolve-file.js';
import { isRelative } from '../resolve/specifiers.js';
import type { ModuleExports } from './module-exports.js';

/**
 * commonjs    a name that Node's lexer does not find in a CommonJS module
 * absent      a name that an ES, JSON or built-in module does not have, though CommonJS behind its `export *` may
 * ambiguous   a name that two `export *` give
 * incomplete  a specifier without its extension, or that of a folder
 * attribute   JSON without `with { type: 'json' }`
 * asset       a file that only a bundler can import, such as a stylesheet
 * missing     a file that does not exist
 */
export type LinkErrorKind = 'commonjs' | 'absent' | 'ambiguous' | 'incomplete' | 'attribute' | 'asset' | 'missing';

export interface LinkError {
  kind: LinkErrorKind;
  file: string;
  request: ModuleRequest;
  target?: string;
  imported?: ImportedName;
  completed?: string;
}

export interface FileLinks {
  linkErrors: LinkError[];
  /** Each import that leads to a file or a built-in module. */
  targets: [ModuleRequest, string][];
  /** Static imports of what is not installed, or may be an alias. */
  unresolved: ModuleRequest[];
}

const LOADABLE = new Set(['.json', '.node', '.wasm']);

/** The imported variables of TypeScript that nothing reads as a value. A compiler drops those. */
function typeAliases(text: string, requests: ModuleRequest[]): Set<string> {
  const aliases = requests.flatMap(({ names, isExport }) => (isExport ? [] : names.map(({ alias }) => alias)));
  try {
    const read = variablesThatAreRead(stripTypes(text), requests, aliases);
    return new Set(aliases.filter((alias) => !read.includes(alias)));
  } catch {
    return new Set();
  }
}

function nameRefusals(file: string, request: ModuleRequest, target: string, exports: ModuleExports): LinkError[] {
  return request.names.flatMap((imported): LinkError[] => {
    const binding = exports.bindingOf(target, imported.name);
    if (binding === AMBIGUOUS) return [{ kind: 'ambiguous', file, request, target, imported }];
    if (binding !== undefined) return [];
    const isCommonJS = !target.startsWith('node:') && exports.files.info(target).format === 'commonjs';
    return [{ kind: isCommonJS ? 'commonjs' : 'absent', file, request, target, imported }];
  });
}

/** What Node refuses of a static import whose target is known. */
function refusalsOf(
  file: string,
  request: ModuleRequest,
  target: string,
  completed: string | undefined,
  exports: ModuleExports,
): LinkError[] {
  const isScript = target.startsWith('node:') || isScriptPath(target);
  const isJSON = extname(target) === '.json';
  const kinds: LinkErrorKind[] = [];
  if (completed !== undefined) kinds.push('incomplete');
  if (isJSON && !request.hasAttributes) kinds.push('attribute');
  if (!isScript && !LOADABLE.has(extname(target))) kinds.push('asset');
  const ofNames = isScript || isJSON ? nameRefusals(file, request, target, exports) : [];
  return [...kinds.map((kind) => ({ kind, file, request, target, completed })), ...ofNames];
}

function withoutTypeImports(linkErrors: LinkError[], text: string, requests: ModuleRequest[]): LinkError[] {
  const types = typeAliases(text, requests);
  return linkErrors.filter(({ imported, request }) => request.isExport || !imported || !types.has(imported.alias));
}

/** A URL that leads neither to a file nor to a built-in module. A Windows drive has only one letter. */
const OTHER_SCHEME = /^(?!file:|node:)\w{2,}:/;

export function linksOf(file: string, exports: ModuleExports): FileLinks {
  const { files } = exports;
  const { requests } = exports.importerAt(file);
  const links: FileLinks = { linkErrors: [], targets: [], unresolved: [] };
  const isTypeScript = isTypeScriptPath(file);
  for (const request of requests) {
    const { specifier, isDynamic, isTypeOnly } = request;
    if (specifier === undefined || OTHER_SCHEME.test(specifier)) continue;
    const { path: target, completed } = resolveFile(specifier, file, files);
    if (target !== undefined) links.targets.push([request, target]);
    if (isDynamic || isTypeOnly) continue;
    if (target !== undefined) links.linkErrors.push(...refusalsOf(file, request, target, completed, exports));
    else if (isRelative(specifier) && !isTypeScript) links.linkErrors.push({ kind: 'missing', file, request });
    else links.unresolved.push(request);
  }
  if (isTypeScript && links.linkErrors.length > 0)
    links.linkErrors = withoutTypeImports(links.linkErrors, files.read(file).bytes.toString(), requests);
  return links;
}
