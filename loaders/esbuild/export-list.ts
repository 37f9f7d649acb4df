// Lists a module's names as esbuild will bundle it.

import { isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import type { BuildOptions, PluginBuild } from 'esbuild';
import { listExports } from '../../src/export-list/index.js';
import type { FileExportList } from '../../src/export-list/result/export-list.js';
import { builtInName, type RequestKind, type Resolver } from '../../src/files/files.js';
import type { Options } from '../../src/platform/options.js';
import { OWN_REQUEST } from './resolving.js';

const ESBUILD_KINDS = { require: 'require-call', import: 'import-statement' } as const;

/** Returns the value that `process.env.NODE_ENV` has in the bundle, if the build settles it. */
function nodeEnvOf(options: BuildOptions): string | undefined {
  const { define, platform = 'browser', minify, minifySyntax, minifyWhitespace, minifyIdentifiers } = options;
  const defined = /^(["'`])(.*)\1$/.exec(define?.['process.env.NODE_ENV'] ?? '');
  if (defined) return defined[2];
  // For a browser, esbuild defines it by itself.
  if (platform !== 'browser') return undefined;
  return minify || (minifySyntax && minifyWhitespace && minifyIdentifiers) ? 'production' : 'development';
}

/** Lets the core, which is synchronous, use esbuild's resolver, which is not. */
class BundleResolver {
  private readonly build: PluginBuild;
  private readonly answers = new Map<string, string | undefined>();

  constructor(build: PluginBuild) {
    this.build = build;
  }

  /** Runs `work`, asks esbuild about each specifier that had no answer yet, and repeats until there is no new one. */
  async run<Result>(work: (resolver: Resolver) => Result): Promise<Result> {
    for (;;) {
      const unanswered = new Map<string, Parameters<Resolver>>();
      const result = work((...request) => {
        const key = request.join('\0');
        if (!this.answers.has(key)) unanswered.set(key, request);
        return this.answers.get(key);
      });
      if (unanswered.size === 0) return result;
      await Promise.all(
        [...unanswered].map(async ([key, request]) => this.answers.set(key, await this.ask(...request))),
      );
    }
  }

  private async ask(specifier: string, importer: string, kind: RequestKind): Promise<string | undefined> {
    const request = { importer, resolveDir: dirname(importer), kind: ESBUILD_KINDS[kind], pluginData: OWN_REQUEST };
    const found = await this.build.resolve(specifier, request);
    if (found.external) return isBuiltin(specifier) ? builtInName(specifier) : undefined;
    return found.namespace === 'file' && found.errors.length === 0 ? found.path : undefined;
  }
}

/** `source` is given for standard input, which is no file. */
export async function listForBundle(
  path: string,
  build: PluginBuild,
  options: Options,
  source?: string,
): Promise<FileExportList> {
  const { initialOptions } = build;
  const settings = { ...options, nodeEnv: options.nodeEnv ?? nodeEnvOf(initialOptions), cache: false };
  const context = {
    supplied: source === undefined ? undefined : { path, source },
    probesGetters: true,
    mayBeBrowser: initialOptions.platform !== 'node',
    simulatesBrowser: true,
  };
  const bundleResolver = new BundleResolver(build);
  const list = (evaluate: Options['evaluate'], skipsConservativePass: boolean): Promise<FileExportList> =>
    bundleResolver.run((resolver) =>
      listExports(path, { ...settings, evaluate }, { ...context, resolver, skipsConservativePass }),
    );

  // Each step costs more than the one before. Evaluation comes last, so that repeating for the resolver does not repeat it.
  const evaluatesIfIncomplete = options.evaluate === true;
  const first = await list(false, !evaluatesIfIncomplete);
  const analysed = first.mayBeExtended ? await list(false, false) : first;
  if (!options.evaluate || (evaluatesIfIncomplete && analysed.complete)) return analysed;
  return list(options.evaluate, !evaluatesIfIncomplete && !first.mayBeExtended);
}
