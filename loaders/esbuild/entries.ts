// Puts a wrapper in front of each entry point that lacks names. It passes the entry on, and exports the rest.

import { readFileSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import type { OnLoadArgs, OnLoadResult, OnResolveArgs, OnResolveResult, PluginBuild } from 'esbuild';
import { Importer } from '../../src/imports/importer.js';
import { usesBundlerInterop } from '../../src/plan/plan.js';
import { hasScriptExtension } from '../../src/platform/fs/extensions.js';
import type { Options } from '../../src/platform/options.js';
import { type EntryExports, EntryExportsFinder } from '../../src/rewrite/bundling/entry-exports.js';
import { bundledExportsSource } from '../../src/stubs/wrapper.js';
import { bundlerFor, isBundledScript, type ResolvedByEsbuild } from './bundler.js';
import { entryPointFilter } from './filters.js';
import { globbedEntries } from './globs.js';
import { overrideOption } from './own-options.js';
import { OWN_REQUEST, resolverFor } from './resolving.js';

const NAMESPACE = 'cjs-named';
/** A wrapper imports its entry as `cjs-named:0`, and the files that have the missing names by the further numbers. */
const WRAPPED_FILE = /^cjs-named:\d+$/;
const STDIN = 'cjs-named:stdin';
/** This keeps a wrapper from standing in source maps under its entry's name. */
const OWN_SOURCE_MAP = `//# sourceMappingURL=data:application/json;base64,${btoa('{"version":3,"sources":["cjs-named-exports"],"sourcesContent":[""],"mappings":"AAAA"}')}`;

const quote = JSON.stringify;

/** Spells a path as `dir/./file`. esbuild takes that for another module, but names it and its output as before. */
const otherSpelling = (path: string): string => `${dirname(path)}${sep}.${sep}${basename(path)}`;

const hashbangOf = (source: string): string => (source.startsWith('#!') ? `${source.split(/[\r\n]/, 1)[0]}\n` : '');

const asMessages = (warnings: string[]): { text: string }[] => warnings.map((text) => ({ text }));

/** This is a wrapper's `pluginData`, which tells `onResolve` what its numbered imports stand for. */
class WrappedFiles {
  readonly files: ResolvedByEsbuild[];

  constructor(files: ResolvedByEsbuild[]) {
    this.files = files;
  }
}

function resolveWrappedFile({ path, pluginData }: OnResolveArgs): OnResolveResult | undefined {
  const file = pluginData instanceof WrappedFiles ? pluginData.files[Number(path.split(':')[1])] : undefined;
  return file && { path: file.path, namespace: file.namespace, suffix: file.suffix, pluginData: file.pluginData };
}

/** Whether the target has `export { a as "a b" }`. */
const allowsStringNames = ({ esbuild, initialOptions: { target, supported } }: PluginBuild): Promise<boolean> =>
  esbuild.transform('var a; export { a as "a b" }', { target, supported }).then(
    () => true,
    () => false,
  );

class EntryWrappers {
  readonly finder: EntryExportsFinder<ResolvedByEsbuild>;
  private readonly build: PluginBuild;
  private readonly options: Options;
  private readonly resolveAsWithoutUs: ReturnType<typeof resolverFor>;
  private readonly byWrapperPath = new Map<string, [ResolvedByEsbuild, EntryExports<ResolvedByEsbuild>]>();
  /** These entry points of a glob have their wrapper under their own path, and the real file under the other spelling. */
  private readonly globbed = new Set<string>();
  /** esbuild is asked once, and only if some entry point needs a wrapper. */
  private hasStringNames: Promise<boolean> | undefined;

  constructor(build: PluginBuild, options: Options) {
    this.build = build;
    this.options = options;
    this.finder = new EntryExportsFinder(bundlerFor(build), options);
    this.resolveAsWithoutUs = resolverFor(build);
  }

  /** Sends an entry point that lacks names to its wrapper. */
  async resolveEntry(args: OnResolveArgs): Promise<OnResolveResult | undefined> {
    const file = await this.resolveAsWithoutUs(args);
    if (!isBundledScript(file) || this.globbed.has(file.path)) return undefined;
    const found = await this.finder.find(file);
    const { path, suffix, pluginData, sideEffects } = file;
    if (found.missing.length > 0) {
      this.byWrapperPath.set(otherSpelling(path), [file, found]);
      return { path: otherSpelling(path), pluginData };
    }
    // esbuild watches these files only for an answer that has a path.
    const { watchFiles } = found;
    const watched = watchFiles.length > 0 && { path, suffix, pluginData, sideEffects, watchFiles };
    return { ...watched, warnings: asMessages(found.warnings) };
  }

  /** Call this when a build starts, as a glob may match new files. */
  async wrapGlobbed(): Promise<void> {
    for (const path of this.globbed) this.byWrapperPath.delete(path);
    this.globbed.clear();
    const paths = await globbedEntries(this.build);
    const files = paths.map(
      (path): ResolvedByEsbuild => ({ path, namespace: 'file', suffix: '', pluginData: undefined }),
    );
    for (const file of files) {
      const found = await this.finder.find(file);
      if (found.missing.length === 0) continue;
      this.byWrapperPath.set(file.path, [file, found]);
      this.globbed.add(file.path);
    }
  }

  /** Sends an import of such an entry point past its wrapper. */
  async resolveImport(args: OnResolveArgs): Promise<OnResolveResult | undefined> {
    if (args.kind === 'entry-point' || args.pluginData === OWN_REQUEST) return undefined;
    const file = await this.resolveAsWithoutUs(args);
    return file && this.globbed.has(file.path) ? { ...file, path: otherSpelling(file.path) } : undefined;
  }

  async loadWrapper({ path, pluginData }: OnLoadArgs): Promise<OnLoadResult | undefined> {
    const [file, found] = this.byWrapperPath.get(path) ?? [];
    if (!file || !found) return undefined;
    // A plugin before ours may have given the entry other `pluginData`, which is meant for the real file.
    const entry = { ...file, pluginData };
    const missing = found.missing.map((each) => (each.file === file ? { ...each, file: entry } : each));
    return this.wrapperFor(entry, { ...found, missing }, hashbangOf(readFileSync(file.path, 'utf8')));
  }

  private async wrapperFor(
    entry: ResolvedByEsbuild,
    found: EntryExports<ResolvedByEsbuild>,
    hashbang: string,
  ): Promise<OnLoadResult> {
    const lists = found.missing.map(({ names }, index): [string, string[]] => [`cjs-named:${index + 1}`, names]);
    this.hasStringNames ??= allowsStringNames(this.build);
    const namedExports = bundledExportsSource(lists, await this.hasStringNames);
    const passedOn = `export * from "cjs-named:0";\n${found.hasDefault ? 'export { default } from "cjs-named:0";\n' : ''}`;
    const defaultValue = usesBundlerInterop(this.options, entry.path)
      ? 'exported0 && exported0.__esModule ? exported0.default : exported0'
      : 'exported0';
    const code = found.isCommonJS ? `${namedExports}export default ${defaultValue};\n` : passedOn + namedExports;
    const realFile = (file: ResolvedByEsbuild): ResolvedByEsbuild =>
      this.globbed.has(file.path) ? { ...file, path: otherSpelling(file.path) } : file;
    return {
      contents: `${hashbang}${code}${OWN_SOURCE_MAP}\n`,
      loader: 'js',
      pluginData: new WrappedFiles([entry, ...found.missing.map(({ file }) => file)].map(realFile)),
      watchFiles: found.watchFiles,
      warnings: asMessages(found.warnings),
    };
  }

  /** Standard input reaches no callback. If it may lack names, it is replaced by a re-export of a module of ours. */
  wrapStdin(): void {
    const { build } = this;
    const { stdin, absWorkingDir = '' } = build.initialOptions;
    if (!stdin || !hasScriptExtension(`stdin.${stdin.loader ?? 'js'}`)) return;
    const source = typeof stdin.contents === 'string' ? stdin.contents : Buffer.from(stdin.contents).toString();
    const { starSpecifiers, exportNames, requests } = new Importer(source);
    const hasModuleSyntax = exportNames.size > 0 || requests.some(({ isDynamic }) => !isDynamic);
    const isCommonJS = !hasModuleSyntax && /\bexports\b/.test(source);
    if (starSpecifiers.length === 0 && !isCommonJS) return;

    const ownDefault = isCommonJS || exportNames.has('default') ? `export { default } from ${quote(STDIN)};` : '';
    const contents = `${hashbangOf(source)}export * from ${quote(STDIN)};${ownDefault}`;
    overrideOption(build, 'stdin', (given) => (given === stdin ? { ...stdin, contents } : given));

    const resolveDir = resolve(absWorkingDir, stdin.resolveDir ?? '');
    const file = { path: stdin.sourcefile ?? 'stdin', namespace: NAMESPACE, suffix: '', pluginData: undefined };
    build.onResolve({ filter: /^cjs-named:stdin$/ }, () => ({ path: 'exports', namespace: NAMESPACE }));
    build.onLoad({ filter: /./, namespace: NAMESPACE }, async (args) => {
      if (args.path === file.path) return { contents: source, loader: stdin.loader, resolveDir };
      // The core needs a path to resolve from, but there is no such file to watch.
      const path = join(resolveDir, `stdin.${stdin.loader ?? 'js'}`);
      const found = await this.finder.find({ ...file, path }, source);
      const missing = found.isCommonJS ? [{ file, names: found.missing[0]?.names ?? [] }] : found.missing;
      const watchFiles = found.watchFiles.filter((each) => each !== path);
      return this.wrapperFor(file, { ...found, missing, watchFiles }, '');
    });
  }
}

export async function wrapEntries(build: PluginBuild, options: Options): Promise<void> {
  const wrappers = new EntryWrappers(build, options);
  // To look at every import costs a round trip for each, so that is done only for a glob that has needed us from the start.
  const hasGlobbed = (await globbedEntries(build)).length > 0;
  let globbing: Promise<void> | undefined;
  const afterGlobbing = (): Promise<void> => {
    globbing ??= hasGlobbed ? wrappers.wrapGlobbed() : Promise.resolve();
    return globbing;
  };
  build.onStart(() => {
    wrappers.finder.reset();
    globbing = undefined;
  });
  build.onResolve({ filter: WRAPPED_FILE }, resolveWrappedFile);
  build.onResolve({ filter: entryPointFilter(build.initialOptions) }, (args) => {
    if (args.kind !== 'entry-point' || args.pluginData === OWN_REQUEST) return undefined;
    return afterGlobbing().then(() => wrappers.resolveEntry(args));
  });
  if (hasGlobbed) build.onResolve({ filter: /./ }, (args) => wrappers.resolveImport(args));
  // Without a glob, only a wrapper's path has a `.` for a directory.
  build.onLoad({ filter: hasGlobbed ? /./ : /[\\/]\.[\\/]/, namespace: 'file' }, (args) =>
    afterGlobbing().then(() => wrappers.loadWrapper(args)),
  );
  wrappers.wrapStdin();
}
