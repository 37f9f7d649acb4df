// A resolve hook is told only a specifier and a parent URL. This finds the statements or `import()` calls in the
// parent's source that the call stands for, and so what the import is used for.

import type { ModuleRequest } from '../../ast/requests.js';
import type { Importer } from '../../imports/importer.js';
import { defaultRuleOf, emptyUsage, type ImportUsage, usageOf, withWholeNamespace } from '../../plan/import-usage.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import { withoutQuery } from '../../platform/fs/urls.js';
import type { Options } from '../../platform/options.js';
import { type Edge, mayBeRequire } from './module-graph.js';

export interface ClassifiedImport {
  /** `unknown` may be either of the others, or a call of `import.meta.resolve()`. */
  kind: 'static' | 'dynamic' | 'unknown';
  usage: ImportUsage;
}

/** Returns the last segment of a specifier, without what resolving may add: './a/index.js?x' gives 'a'. */
const stemOf = (specifier: string): string =>
  withoutQuery(specifier)
    .replace(/\.\w+$/, '')
    .replace(/\/(?:index)?$/, '')
    .replace(/^.*\//s, '');

const isStatic = ({ isDynamic }: ModuleRequest): boolean => !isDynamic;

export interface ClassifySettings {
  options: Options;
  /** Whether the hook cannot tell `import.meta.resolve()` from an import, although a facade has a URL of its own. */
  mayBeResolveCall: boolean;
}

const usageIn = (
  { parent }: Edge,
  importer: Importer,
  requests: ModuleRequest[],
  { options }: ClassifySettings,
): ImportUsage =>
  usageOf(importer, requests, {
    isInstalled: isInNodeModules(withoutQuery(parent.url)),
    defaultRule: defaultRuleOf(options, parent.wasRepaired),
  });

/** The source does not have this specifier. It may be computed, or a hook outside ours made './a.js' of './a'. */
function classifyUnwritten(edge: Edge, importer: Importer, settings: ClassifySettings): ClassifiedImport {
  const pending = importer.requests.filter(
    ({ specifier }) => specifier !== undefined && !edge.parent.edges?.has(specifier),
  );
  const alike = pending.filter(({ specifier }) => stemOf(specifier as string) === stemOf(edge.specifier));
  const candidates = [...alike, ...importer.requestsFor(undefined)];
  const kind = pending.some(isStatic) ? 'unknown' : 'dynamic';
  if (candidates.length > 0) return { kind, usage: usageIn(edge, importer, candidates, settings) };
  return { kind, usage: settings.mayBeResolveCall && importer.mayCallResolve ? emptyUsage() : withWholeNamespace() };
}

/** `importer` is undefined if the parent's source cannot be had. */
export function classifyImport(
  edge: Edge,
  importer: Importer | undefined,
  settings: ClassifySettings,
): ClassifiedImport {
  if (mayBeRequire(edge)) return { kind: 'unknown', usage: emptyUsage() };
  if (!importer) return { kind: 'unknown', usage: withWholeNamespace() };
  // A statement with `{ type: 'json' }` never becomes an edge, so this call cannot be that statement's.
  const written = importer.requestsFor(edge.specifier).filter((each) => each.isDynamic || !each.hasAttributes);
  if (written.length === 0) return classifyUnwritten(edge, importer, settings);

  // Node resolves a module's static imports first. If it was loaded before our hooks, we have missed those calls.
  const statements = written.filter(isStatic);
  if (statements.length > 0 && !edge.isRepeat) {
    const wasLoadedByHooks = edge.parent.format !== undefined;
    return { kind: 'static', usage: usageIn(edge, importer, wasLoadedByHooks ? statements : written, settings) };
  }
  // A computed import() may come to the same specifier.
  const calls = [...written.filter(({ isDynamic }) => isDynamic), ...importer.requestsFor(undefined)];
  if (calls.length > 0) return { kind: 'dynamic', usage: usageIn(edge, importer, calls, settings) };
  return {
    kind: 'static',
    usage: importer.mayCallResolve ? emptyUsage() : usageIn(edge, importer, statements, settings),
  };
}
