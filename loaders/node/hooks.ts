// The resolve and load hooks, once, for `registerHooks` and for `module.register`.
//
// `import.meta.resolve` goes through the resolve hook too, and must give the real URL. So a facade is named
// in one of two ways. Older Nodes keep modules by URL and `type` attribute: there it has the real URL, and an
// attribute. Newer ones do not, but show which resolves import nothing: there it has a query.

import type { LoadFnOutput, LoadHookContext, ResolveFnOutput, ResolveHookContext } from 'node:module';
import type { Linker } from '../../src/linking/linker.js';
import { debug } from '../../src/log.js';
import { nodeHas } from '../../src/node-versions.js';
import type { Options } from '../../src/options.js';
import { loadPart } from '../../src/parts.js';
import { Importers, textOf } from './importers.js';

export interface Settings {
  options: Options;
  evalText?: string;
  /** Whether Node was started with other preloads, which may compile TypeScript after our hook has seen it. */
  hasOtherPreloads: boolean;
}

const FACADE_TYPE = 'cjs-named:';
const FACADE_QUERY = /[?&]cjs-named=([^&#]+)/;
const NAMES_BY_QUERY = nodeHas('synchronousLinking');
/** Below `require()`, the older Nodes that run hooks there at all drop the attribute. */
const NAMES_BY_QUERY_BELOW_REQUIRE = nodeHas('hooksBelowRequire');
/** A format that no other hook knows, so that they leave our modules alone. */
const OWN_FORMAT = 'cjs-named';
/** Where Node has not settled the format, only these can be CommonJS. */
const SCRIPT_URL = /(?:\.c?js|\/[^./]*)(?:[?#]|$)/;

const importers = new Importers();
const mocked = new Set<string>();
let options: Options = {};
let hasOtherPreloads = false;
let linker: Linker<ResolveFnOutput> | undefined;
/** import-in-the-middle drops the attributes of each result that has a format which it knows. */
let hidesFormat = false;

export function configure(settings: Settings): void {
  ({ options, hasOtherPreloads } = settings);
  importers.evalText = settings.evalText;
  if (linker) linker.options = options;
}

/** Another hook may have added a query to one of our URLs. */
const withoutQuery = (url: string): string => (url.includes('?') ? url.slice(0, url.indexOf('?')) : url);

/** Answers for the imports of generated modules, which no later hook could resolve. */
export function resolveGenerated(specifier: string, { parentURL }: ResolveHookContext): ResolveFnOutput | undefined {
  if (!linker) return undefined;
  if (specifier.startsWith('file:') && linker.sources.has(specifier))
    return { url: specifier, format: hidesFormat ? OWN_FORMAT : 'module', shortCircuit: true };
  const resolved = parentURL === undefined ? undefined : linker.bridges.get(withoutQuery(parentURL));
  return resolved && { ...resolved, shortCircuit: true };
}

function namedByQuery(resolved: ResolveFnOutput, facade: string): ResolveFnOutput {
  const url = new URL(resolved.url);
  url.search += `${url.search ? '&' : ''}cjs-named=${facade}`;
  return { ...resolved, url: url.href, format: hidesFormat ? OWN_FORMAT : 'module' };
}

function link(
  specifier: string,
  parentURL: string,
  resolved: ResolveFnOutput,
  isLookup: boolean | undefined,
): ResolveFnOutput {
  linker ??= new (loadPart('linker').Linker)(importers, options);
  const importer = importers.importerAt(parentURL);
  const isFirstLink = linker.isFirstLink(specifier, parentURL);
  if (NAMES_BY_QUERY && (isLookup ?? (!isFirstLink && importer.onlyLooksUp(specifier)))) {
    // The mocks of node:test go by URL, so from here on a mocked module keeps its own.
    if (importer.mocksModules) mocked.add(withoutQuery(resolved.url));
    return resolved;
  }
  const facade = mocked.has(withoutQuery(resolved.url))
    ? undefined
    : linker.facadeFor({ specifier, parentURL, resolved });
  if (facade === undefined) return resolved;
  if (NAMES_BY_QUERY || (NAMES_BY_QUERY_BELOW_REQUIRE && isFirstLink && importers.isBelowRequire(parentURL))) {
    return namedByQuery(resolved, facade);
  }
  return {
    ...resolved,
    format: hidesFormat ? OWN_FORMAT : resolved.format,
    importAttributes: { type: FACADE_TYPE + facade },
  };
}

/** The next hook's answer, with a facade where the import needs one. `isLookup`: it is known to import nothing. */
export function withFacade(
  specifier: string,
  parentURL: string | undefined,
  resolved: ResolveFnOutput,
  isLookup?: boolean,
): ResolveFnOutput {
  const { url, format } = resolved;
  if (!isLookup) importers.noteImport(url, parentURL, specifier);
  const mayBeCommonJS = format ? format.startsWith('commonjs') : SCRIPT_URL.test(url);
  if (!mayBeCommonJS || parentURL === undefined || !url.startsWith('file:') || resolved.importAttributes?.type)
    return resolved;
  // Another hook's wrapper has the URL of the module that it wraps, with a query.
  if (parentURL !== url && withoutQuery(parentURL) === withoutQuery(url)) return resolved;
  try {
    return link(specifier, parentURL, resolved, isLookup);
  } catch (error) {
    debug?.(`${JSON.stringify(specifier)} in ${parentURL}: left to Node after ${error}`);
    return resolved;
  }
}

function generatedId(url: string, type: string | undefined): string {
  if (type?.startsWith(FACADE_TYPE)) return type.slice(FACADE_TYPE.length);
  return FACADE_QUERY.exec(url)?.[1] ?? withoutQuery(url);
}

export function loadGenerated(url: string, context: LoadHookContext): LoadFnOutput | undefined {
  hidesFormat ||= url.includes('/import-in-the-middle/');
  if (!linker) return undefined;
  const source = linker.sources.get(generatedId(url, context.importAttributes?.type));
  if (source) return { format: 'module', source: source(), shortCircuit: true };
  // A hook before ours kept the format and dropped the attribute, so Node loads the real file.
  if (context.format === OWN_FORMAT) context.format = undefined;
  return undefined;
}

/** `isHandedOver`: the source's bytes go to another thread, which leaves this one an empty buffer. */
export function noteLoaded(url: string, loaded: LoadFnOutput, isHandedOver = false): LoadFnOutput {
  const { source, format } = loaded;
  if (source == null || !format?.startsWith('module')) return loaded;
  if (format === 'module-typescript' && !hasOtherPreloads) importers.strippedByNode.add(url);
  importers.noteSource(url, isHandedOver ? textOf(source) : source);
  return loaded;
}
