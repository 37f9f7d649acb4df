// Describes an esbuild build to the core.

import { dirname } from 'node:path';
import type { BuildOptions, Loader, PluginBuild, ResolveResult } from 'esbuild';
import { Importer } from '../../src/imports/importer.js';
import { hasScriptExtension, isTypeScriptPath, scriptKindOf } from '../../src/platform/fs/extensions.js';
import type { Bundler } from '../../src/rewrite/bundling/bundler.js';
import { OWN_REQUEST } from './resolving.js';

export type ResolvedByEsbuild = Pick<ResolveResult, 'path' | 'namespace' | 'suffix' | 'pluginData'>;

const ESBUILD_KINDS = { require: 'require-call', import: 'import-statement' } as const;

/** Picks the loader that accepts the most. JSX is allowed wherever it can be: in `.ts`, `<T>x` means something else. */
export function loaderFor(path: string): Loader {
  const { isTypeScript, hasJSX } = scriptKindOf(path) ?? {};
  if (!isTypeScript) return 'jsx';
  return hasJSX ? 'tsx' : 'ts';
}

/** Whether esbuild has resolved something to a script on disk that it will bundle. */
export const isBundledScript = (file: ResolveResult | undefined): file is ResolveResult =>
  file?.namespace === 'file' && !file.external && hasScriptExtension(file.path);

/** Returns the value that `process.env.NODE_ENV` has in the bundle, if the build settles it. */
function nodeEnvOf(options: BuildOptions): string | undefined {
  const { define, platform = 'browser', minify, minifySyntax, minifyWhitespace, minifyIdentifiers } = options;
  const defined = /^(["'`])(.*)\1$/.exec(define?.['process.env.NODE_ENV'] ?? '');
  if (defined) return defined[2];
  // For a browser, esbuild defines it by itself.
  if (platform !== 'browser') return undefined;
  return minify || (minifySyntax && minifyWhitespace && minifyIdentifiers) ? 'production' : 'development';
}

export const bundlerFor = (build: PluginBuild): Bundler<ResolvedByEsbuild> => ({
  nodeEnv: nodeEnvOf(build.initialOptions),
  mayBeBrowser: build.initialOptions.platform !== 'node',

  async resolve(specifier, importer, kind) {
    const request = { importer, resolveDir: dirname(importer), kind: ESBUILD_KINDS[kind], pluginData: OWN_REQUEST };
    const found = await build.resolve(specifier, request);
    return found.namespace === 'file' && !found.external && found.errors.length === 0 ? found : undefined;
  },

  /** JSX may be beyond the lexer, and TypeScript exports types, so those are compiled first. */
  async exportNamesOf(path, source) {
    const written = new Importer(source);
    if (written.isFullyLexed && !isTypeScriptPath(path)) return written;
    return build.esbuild.transform(source, { loader: loaderFor(path) }).then(
      ({ code }) => new Importer(code),
      () => written,
    );
  },
});
