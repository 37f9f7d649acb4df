// Puts a wrapper in front of each entry point that lacks names. It passes the entry on, and exports the rest.

import { readFileSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import type { OnLoadResult, PluginBuild } from 'esbuild';
import { Importer } from '../../src/importers/importer.js';
import { usesBundlerInterop } from '../../src/plan/plan.js';
import type { Options } from '../../src/platform/options.js';
import { SCRIPT_EXTENSION } from '../../src/platform/syntax/names.js';
import { bundledExportsSource } from '../../src/stubs/wrapper.js';
import { OWN_REQUEST, resolverFor } from './resolving.js';
import { type Source, type Surface, Surfaces } from './surface.js';

const NAMESPACE = 'cjs-named';
/** What a wrapper imports: `cjs-named:0` is the entry, and the further numbers are the files that names come from. */
const PART = /^cjs-named:\d+$/;
const STDIN = 'cjs-named:stdin';
/** Keeps a wrapper from standing in source maps under its entry's name. */
const OWN_SOURCE_MAP = `//# sourceMappingURL=data:application/json;base64,${btoa('{"version":3,"sources":["cjs-named-exports"],"sourcesContent":[""],"mappings":"AAAA"}')}`;

const quote = JSON.stringify;

/** The same file under another spelling: esbuild takes it for another module, and names it and its output as before. */
const wrapperPath = (path: string): string => `${dirname(path)}${sep}.${sep}${basename(path)}`;

class Wrapper {
  readonly loaded: OnLoadResult;
  readonly parts: Source['file'][];

  constructor(contents: string, parts: Source['file'][], { watchFiles, warnings }: Surface) {
    this.parts = parts;
    const text = `${contents}${OWN_SOURCE_MAP}\n`;
    this.loaded = {
      contents: text,
      loader: 'js',
      pluginData: this,
      watchFiles,
      warnings: warnings.map((text) => ({ text })),
    };
  }
}

/** esbuild sends no entry point of a glob to the plugins, so it is asked which files those are. */
async function withoutGlobs({ esbuild, initialOptions }: PluginBuild): Promise<void> {
  const { entryPoints, absWorkingDir } = initialOptions;
  if (!Array.isArray(entryPoints)) return;
  const expanded: typeof entryPoints = [];
  for (const entry of entryPoints) {
    const paths: string[] = [];
    const collect = (probe: PluginBuild): void =>
      probe.onLoad({ filter: /./ }, ({ path }) => {
        paths.push(path);
        return { contents: '' };
      });
    if (typeof entry === 'string' && entry.includes('*')) {
      const settings = {
        entryPoints: [entry],
        absWorkingDir,
        outdir: 'out',
        entryNames: '[dir]/[name]-[hash]',
        write: false,
      };
      await esbuild
        .build({ ...settings, logLevel: 'silent', plugins: [{ name: NAMESPACE, setup: collect }] })
        .catch(() => {});
    }
    // A glob stays where it can, since watch mode then finds new files.
    const mayLackNames = paths.some(
      (path) => SCRIPT_EXTENSION.test(path) && /\bexports\b|\bexport\s*\*/.test(readFileSync(path, 'utf8')),
    );
    expanded.push(...((mayLackNames ? paths.sort() : [entry]) as never[]));
  }
  initialOptions.entryPoints = expanded;
}

export async function wrapEntries(build: PluginBuild, options: Options): Promise<void> {
  const { initialOptions, esbuild } = build;
  const surfaces = new Surfaces(build, options);
  const resolveOnce = resolverFor(build);
  const wrapped = new Map<string, [Source['file'], Surface]>();
  const { target, supported } = initialOptions;
  const allowsStrings = await esbuild.transform('var a; export { a as "a b" }', { target, supported }).then(
    () => true,
    () => false,
  );
  build.onStart(() => surfaces.forget());
  await withoutGlobs(build);

  function wrapperOf(file: Source['file'], surface: Surface, text: string): Wrapper {
    const hashbang = /^#!.*\n/.exec(text)?.[0] ?? '';
    const unwraps = usesBundlerInterop(options, file.path)
      ? 'exported0 && exported0.__esModule ? exported0.default : '
      : '';
    const passedOn = `export * from "cjs-named:0";\n${surface.hasDefault ? 'export { default } from "cjs-named:0";\n' : ''}`;
    const lists = surface.sources.map(({ names }, index): [string, string[]] => [`cjs-named:${index + 1}`, names]);
    const names = bundledExportsSource(lists, allowsStrings);
    const contents = surface.isCommonJS ? `${names}export default ${unwraps}exported0;\n` : passedOn + names;
    return new Wrapper(hashbang + contents, [file, ...surface.sources.map((source) => source.file)], surface);
  }

  build.onResolve({ filter: PART }, ({ path, pluginData }) => {
    const file = pluginData instanceof Wrapper ? pluginData.parts[Number(path.split(':')[1])] : undefined;
    return file && { path: file.path, namespace: file.namespace, suffix: file.suffix, pluginData: file.pluginData };
  });
  build.onResolve({ filter: /./ }, async (args) => {
    if (args.kind !== 'entry-point' || args.pluginData === OWN_REQUEST) return undefined;
    const file = await resolveOnce(args);
    if (file?.namespace !== 'file' || file.external || !SCRIPT_EXTENSION.test(file.path)) return undefined;
    const surface = await surfaces.of(file);
    const { sources, watchFiles, warnings } = surface;
    if (sources.length === 0) {
      // esbuild watches these files only for an answer that has a path.
      const { path, suffix, pluginData, sideEffects } = file;
      const watched = watchFiles.length > 0 && { path, suffix, pluginData, sideEffects, watchFiles };
      return { ...watched, warnings: warnings.map((text) => ({ text })) };
    }
    const path = wrapperPath(file.path);
    wrapped.set(path, [file, surface]);
    return { path, pluginData: file.pluginData };
  });
  build.onLoad({ filter: SCRIPT_EXTENSION, namespace: 'file' }, ({ path, pluginData }) => {
    const [file, surface] = wrapped.get(path) ?? [];
    if (!file || !surface) return undefined;
    // A plugin before ours may have given the entry other `pluginData`, which is meant for the real file.
    const entry = { ...file, pluginData };
    const sources = surface.sources.map((source) => (source.file === file ? { ...source, file: entry } : source));
    return wrapperOf(entry, { ...surface, sources }, readFileSync(file.path, 'utf8')).loaded;
  });

  wrapStdin(build, surfaces, wrapperOf);
}

/** Standard input reaches no callback, so where it may lack names it becomes a module of ours that it passes on. */
function wrapStdin(
  build: PluginBuild,
  surfaces: Surfaces,
  wrapperOf: (file: Source['file'], surface: Surface, text: string) => Wrapper,
): void {
  const { initialOptions } = build;
  const { stdin, absWorkingDir = '' } = initialOptions;
  if (!stdin || !/^[jt]sx?$/.test(stdin.loader ?? 'js')) return;
  const text = typeof stdin.contents === 'string' ? stdin.contents : Buffer.from(stdin.contents).toString();
  const { starSpecifiers, exportNames, requests } = new Importer(text);
  const isCommonJS = exportNames.size === 0 && requests.every(({ isDynamic }) => isDynamic) && /\bexports\b/.test(text);
  if (starSpecifiers.length === 0 && !isCommonJS) return;

  const resolveDir = resolve(absWorkingDir, stdin.resolveDir ?? '');
  const path = join(resolveDir, `stdin.${stdin.loader ?? 'js'}`);
  const hashbang = /^#!.*\n/.exec(text)?.[0] ?? '';
  const passedOn = `export * from ${quote(STDIN)};${isCommonJS || exportNames.has('default') ? `export { default } from ${quote(STDIN)};` : ''}`;
  initialOptions.stdin = { ...stdin, contents: hashbang + passedOn };
  const file = { path: stdin.sourcefile ?? 'stdin', namespace: NAMESPACE, suffix: '', pluginData: undefined };
  build.onResolve({ filter: /^cjs-named:stdin$/ }, () => ({ path: 'exports', namespace: NAMESPACE }));
  build.onLoad({ filter: /./, namespace: NAMESPACE }, async (args) => {
    if (args.path === file.path) return { contents: text, loader: stdin.loader, resolveDir };
    const surface = await surfaces.of({ ...file, path }, text);
    const sources = surface.isCommonJS ? [{ file, names: surface.sources[0]?.names ?? [] }] : surface.sources;
    return wrapperOf(file, { ...surface, sources, watchFiles: surface.watchFiles.filter((each) => each !== path) }, '')
      .loaded;
  });
}
