// Describes a build of Rollup's or Rolldown's to the core.

import { existsSync } from 'node:fs';
import { isAbsolute, posix } from 'node:path';
import { summarise } from '../../src/ast/project-source/summary.js';
import type { ModuleRequest } from '../../src/ast/requests.js';
import { Importer } from '../../src/imports/importer.js';
import { isTypeScriptPath } from '../../src/platform/fs/extensions.js';
import type { Bundler, ModuleExportNames } from '../../src/rewrite/bundling/bundler.js';
import type { PluginContext, RenderedChunk, ResolvedId } from './types.js';

export interface BundledFile {
  path: string;
  resolved: ResolvedId;
}

/**
 * The first is how Rolldown is told of a `require()`, and the second how Rollup's plugins are. For an import,
 * @rollup/plugin-commonjs waits until the file has been transformed. For a `require()` it does not.
 */
export const AS_REQUIRE = { kind: 'require-call', custom: { 'node-resolve': { isRequire: true } } };

export const isRolldown = (context: PluginContext): boolean => context.meta.rolldownVersion !== undefined;

/** Returns the specifier by which one chunk imports another. */
export function specifierOfChunk({ fileName }: RenderedChunk, importer: RenderedChunk): string {
  const path = posix.relative(posix.dirname(importer.fileName), fileName);
  return path.startsWith('../') ? path : `./${path}`;
}

/** Returns the file behind an id such as `/app/a.js?commonjs-entry`, or undefined for a virtual module. */
export function pathOfId(id: string): string | undefined {
  const [path] = id.replace(/^\0/, '').split('?');
  return isAbsolute(path) && existsSync(path) ? path : undefined;
}

function bundledFile(resolved: ResolvedId | null): BundledFile | undefined {
  const path = resolved && !resolved.external ? pathOfId(resolved.id) : undefined;
  return resolved && path !== undefined ? { path, resolved } : undefined;
}

const starsAmong = (requests: ModuleRequest[]): string[] =>
  requests.filter(({ isStar, isTypeOnly }) => isStar && !isTypeOnly).map(({ specifier }) => specifier as string);

function exportNamesOf(path: string, source: string): ModuleExportNames {
  const lexed = new Importer(source);
  if (lexed.isFullyLexed && !isTypeScriptPath(path)) return lexed;
  const { exports, requests } = summarise(path, source, { jsxFactories: [] });
  return { exportNames: new Set(exports.map(({ name }) => name)), starSpecifiers: starsAmong(requests) };
}

/** `waiting` has the files whose `transform` is waiting for us, and which we therefore must not wait for. */
export const bundlerFor = (
  context: PluginContext,
  mayBeBrowser: boolean,
  waiting: Set<string>,
): Bundler<BundledFile> => ({
  nodeEnv: undefined,
  mayBeBrowser,
  exportNamesOf: async (path, source) => exportNamesOf(path, source),

  async resolve(specifier, importer, kind) {
    const resolveAs = (options?: object) =>
      context.resolve(specifier, importer, options).then(bundledFile, () => undefined);
    if (kind === 'require') return resolveAs(AS_REQUIRE);
    const required = isRolldown(context) ? undefined : await resolveAs(AS_REQUIRE);
    return required && waiting.has(required.path) ? required : resolveAs();
  },
});
