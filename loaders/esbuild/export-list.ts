// Lists a module's names as esbuild will bundle it.

import { isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import type { BuildOptions, PluginBuild } from 'esbuild';
import { listExports } from '../../src/export-list/index.js';
import type { FileExportList } from '../../src/export-list/result/export-list.js';
import { builtInName, type RequestKind, type Resolver } from '../../src/files/files.js';
import type { Options } from '../../src/platform/options.js';
import { OWN_REQUEST } from './resolving.js';

function nodeEnvOf({
  define,
  platform = 'browser',
  minify,
  minifySyntax,
  minifyWhitespace,
  minifyIdentifiers,
}: BuildOptions): string | undefined {
  const defined = /^(["'`])(.*)\1$/.exec(define?.['process.env.NODE_ENV'] ?? '');
  if (defined) return defined[2];
  // For a browser, esbuild defines it by itself.
  if (platform !== 'browser') return undefined;
  return minify || (minifySyntax && minifyWhitespace && minifyIdentifiers) ? 'production' : 'development';
}

/** The core is synchronous and esbuild's resolver is not; so the core runs again until it asks nothing new. */
export async function listForBundle(
  path: string,
  build: PluginBuild,
  options: Options,
  text?: string,
): Promise<FileExportList> {
  const { initialOptions } = build;
  const answers = new Map<string, string | undefined>();
  const ask = async (key: string, [specifier, importer, kind]: Parameters<Resolver>): Promise<void> => {
    const kinds: Record<RequestKind, 'require-call' | 'import-statement'> = {
      require: 'require-call',
      import: 'import-statement',
    };
    const found = await build.resolve(specifier, {
      importer,
      resolveDir: dirname(importer),
      kind: kinds[kind],
      pluginData: OWN_REQUEST,
    });
    if (found.external) answers.set(key, isBuiltin(specifier) ? builtInName(specifier) : undefined);
    else answers.set(key, found.namespace === 'file' && found.errors.length === 0 ? found.path : undefined);
  };
  const settings = { ...options, nodeEnv: options.nodeEnv ?? nodeEnvOf(initialOptions), cache: false };
  let proves = options.evaluate === true;
  for (let evaluates = false; ; ) {
    const questions = new Map<string, Parameters<Resolver>>();
    const resolver: Resolver = (...question) => {
      const key = question.join('\0');
      if (!answers.has(key)) questions.set(key, question);
      return answers.get(key);
    };
    const hostContext = {
      resolver,
      supplied: text === undefined ? undefined : { path, source: text },
      probesGetters: true,
      mayBeBrowser: initialOptions.platform !== 'node',
      simulatesBrowser: true,
      skipsConservativePass: !proves,
    };
    const exportList = listExports(path, { ...settings, evaluate: evaluates && options.evaluate }, hostContext);
    if (questions.size > 0) await Promise.all([...questions].map(([key, question]) => ask(key, question)));
    else if (exportList.mayBeExtended && !proves) proves = true;
    else if (evaluates || !options.evaluate || (exportList.complete && options.evaluate === true)) return exportList;
    else evaluates = true;
  }
}
