// The error for a name in braces that the module turns out not to have.

import { errorDocsLink } from '../platform/diagnostics/errors.js';
import { nearestName } from './nearest-name.js';
import { holdersOf, type Namespace } from './read-export.js';

/** The import that asks for a name. */
export interface ImportSite {
  /** As the importer wrote it. */
  specifier: string;
  /** The importer, as a person would name it. */
  importer: string;
  /** Whether the specifier leads to an ES module, which has CommonJS behind `export *`. */
  isBarrel?: boolean;
}

const NO_SUGGESTIONS = new Set(['__esModule', 'arguments', 'caller', 'constructor', 'length', 'name', 'prototype']);

function hintFor(name: string, hosts: Namespace[]): string {
  // V8 lets a later importer of CommonJS that has thrown go on.
  if (hosts.every((host) => host.default === undefined)) return 'It exports undefined, or it threw when it was loaded.';
  const names = hosts
    .flatMap((host) => holdersOf(Object(host.default)))
    .flatMap((holder) => Object.getOwnPropertyNames(holder))
    .filter((each) => !NO_SUGGESTIONS.has(each));
  const nearest = nearestName(name, names);
  if (nearest !== undefined) return `Did you mean '${nearest}'?`;
  return (
    `${names.length === 0 ? 'The module has no names, only its default export. ' : ''}` +
    `If '${name}' is a type, import it with "import type", or set the cjs-named option "missing" to "undefined".`
  );
}

export function missingExportMessage(
  name: string,
  hosts: Namespace[],
  { specifier, importer, isBarrel }: ImportSite,
): string {
  const module = `The ${isBarrel ? '' : 'CommonJS '}module '${specifier}'`;
  return `${module} does not provide an export named '${name}', which ${importer} imports. ${hintFor(name, hosts)} ${errorDocsLink(MISSING_EXPORT.toLowerCase())}`;
}

export const MISSING_EXPORT = 'ERR_CJS_NAMED_MISSING_EXPORT';
