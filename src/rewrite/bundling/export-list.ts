// Lists a module's names as a bundler will bundle it.

import { isBuiltin } from 'node:module';
import { listExports } from '../../export-list/index.js';
import type { FileExportList } from '../../export-list/result/export-list.js';
import type { Options } from '../../platform/options.js';
import { builtInName, type RequestKind, type Resolver } from '../../resolve/files/files.js';
import type { Bundler } from './bundler.js';

/** Lets the core, which is synchronous, use a bundler's resolver, which is not. */
class BundleResolver {
  private readonly bundler: Bundler;
  private readonly answers = new Map<string, string | undefined>();

  constructor(bundler: Bundler) {
    this.bundler = bundler;
  }

  /** Runs `work`, asks the bundler about each specifier that had no answer yet, and repeats until there is no new one. */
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
    const found = await this.bundler.resolve(specifier, importer, kind);
    return found?.path ?? (isBuiltin(specifier) ? builtInName(specifier) : undefined);
  }
}

/** `source` is given for standard input, which is no file. */
export async function listForBundle(
  path: string,
  bundler: Bundler,
  options: Options,
  source?: string,
): Promise<FileExportList> {
  const settings = { ...options, nodeEnv: options.nodeEnv ?? bundler.nodeEnv, cache: false };
  const context = {
    supplied: source === undefined ? undefined : { path, source },
    probesGetters: true,
    mayBeBrowser: bundler.mayBeBrowser,
    simulatesBrowser: true,
  };
  const bundleResolver = new BundleResolver(bundler);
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
