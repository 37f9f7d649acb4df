// Words the error for a named import that the module turns out not to have.

import { errorDocsLink } from '../../platform/diagnostics/errors.js';
import { exportingObjects, type Namespace } from '../values/read-export.js';
import { nearestName } from './nearest-name.js';

/** The import statement that an error points at. */
export interface ImportSite {
  /** This is the specifier as the importer wrote it. */
  specifier: string;
  /** This is the importer's path, or another name that a person would know it by. */
  importer: string;
  /** Whether the specifier leads to an ES module, which has CommonJS behind `export *`. */
  isBarrel?: boolean;
  /** Whether a facade in front of that barrel throws the error, which would otherwise make the barrel itself fail. */
  hasGuard?: boolean;
}

const NO_SUGGESTIONS = new Set(['__esModule', 'arguments', 'caller', 'constructor', 'length', 'name', 'prototype']);

/** Returns a sentence on the likely cause. */
function hintFor(name: string, exported: string[], importer: string): string {
  const names = exported.filter((each) => !NO_SUGGESTIONS.has(each));
  const nearest = nearestName(name, names);
  // Node's type stripping keeps the import of a type, and `Request` is as near to `request` as a misspelling is.
  if (nearest !== undefined && /\.[cm]?tsx?$/.test(importer))
    return `If '${name}' is a type, import it with "import type". Otherwise, did you mean '${nearest}'?`;
  if (nearest !== undefined) return `Did you mean '${nearest}'?`;
  return (
    `${names.length === 0 ? 'The module has no names, only its default export. ' : ''}` +
    `If '${name}' is a type, import it with "import type", or set the cjs-named option "missing" to "undefined".`
  );
}

function messageWith(hint: string, name: string, { specifier, importer, isBarrel }: ImportSite): string {
  const module = `The ${isBarrel ? '' : 'CommonJS '}module '${specifier}'`;
  return `${module} does not provide an export named '${name}', which ${importer} imports. ${hint} ${errorDocsLink(MISSING_EXPORT.toLowerCase())}`;
}

/** `exported` are the names that the module has. */
export const missingNameMessage = (name: string, exported: string[], site: ImportSite): string =>
  messageWith(hintFor(name, exported, site.importer), name, site);

/** The same, for modules that have run. */
export function missingExportMessage(name: string, namespaces: Namespace[], site: ImportSite): string {
  // V8 lets a later importer of CommonJS that has thrown go on.
  if (namespaces.every((namespace) => namespace.default === undefined))
    return messageWith('It exports undefined, or it threw when it was loaded.', name, site);
  const objects = namespaces.flatMap((namespace) => exportingObjects(Object(namespace.default)));
  return missingNameMessage(
    name,
    objects.flatMap((object) => Object.getOwnPropertyNames(object)),
    site,
  );
}

export const MISSING_EXPORT = 'ERR_CJS_NAMED_MISSING_EXPORT';
