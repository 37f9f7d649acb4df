// Makes an entry point's `export *` of CommonJS export its names. Both bundlers link any name that is asked of CommonJS,
// so it is enough to append `export { a, b } from '…'`.

import { Importer } from '../../src/imports/importer.js';
import type { Options } from '../../src/platform/options.js';
import { resolveAsNode } from '../../src/resolve/files/files.js';
import { EntryExportsFinder, type NamesInFile } from '../../src/rewrite/bundling/entry-exports.js';
import { unusedPrefix } from '../../src/rewrite/unused-prefix.js';
import type { SourceEdit } from '../../src/text/edit/source-edit.js';
import { isPlainWord, MAY_HAVE_STAR, nameSource } from '../../src/text/names.js';
import { RESERVED_WORDS } from '../../src/text/reserved-words.js';
import { AS_REQUIRE, type BundledFile, bundlerFor, isRolldown, pathOfId } from './bundler.js';
import { LoneDefaults } from './lone-defaults.js';
import { passNamesOn } from './passed-on-names.js';
import type { InputOptions, OutputOptions, PluginContext, RenderedChunk } from './types.js';

/** Without @rollup/plugin-commonjs, Rollup takes the file for an ES module that exports nothing. */
const isBundledAsCommonJS = async (context: PluginContext, { resolved }: BundledFile): Promise<boolean> =>
  isRolldown(context) || !!(await context.load(resolved)).syntheticNamedExports;

function reexportSource(context: PluginContext, { file, names }: NamesInFile<BundledFile>, prefix: string): string {
  const from = JSON.stringify(file.path);
  // Rollup would write `var a b = …` for the name "a b".
  if (!isRolldown(context)) return `export { ${names.filter(isPlainWord).join(', ')} } from ${from};`;
  // Rolldown would write `var class = …`, so such a name gets a variable of ours.
  const ordinary = names.filter((name) => !RESERVED_WORDS.has(name));
  const statements = names
    .filter((name) => RESERVED_WORDS.has(name))
    .map((name) => {
      const variable = `${prefix}${name}`;
      return `import { ${name} as ${variable}0 } from ${from}; var ${variable} = ${variable}0; export { ${variable} as ${name} };`;
    });
  return `export { ${ordinary.map(nameSource).join(', ')} } from ${from};${statements.join('')}`;
}

/** Returns a module and those that it imports, the nearest first. */
function reachedFrom(id: string, context: PluginContext): Set<string> {
  const reached = new Set([id]);
  for (const each of reached)
    for (const imported of context.getModuleInfo(each)?.importedIds ?? []) reached.add(imported);
  return reached;
}

/** One instance serves one build. */
export class StarEntries {
  /** This has, for each name that we have made an entry point export, that module's id. */
  private readonly entriesByName = new Map<string, string[]>();
  private readonly loneDefaults = new LoneDefaults();
  private readonly input: InputOptions;
  private readonly options: Options;
  private readonly root: string;
  private readonly waiting = new Set<string>();
  private inputPaths: Promise<(string | undefined)[]> | undefined;

  constructor(input: InputOptions, options: Options, root: string) {
    this.input = input;
    this.options = options;
    this.root = root;
  }

  /** @rollup/plugin-commonjs has an entry point transformed before Rollup knows that it is one. */
  async isEntry(context: PluginContext, id: string): Promise<boolean> {
    if (context.getModuleInfo(id)?.isEntry) return true;
    this.inputPaths ??= this.resolveInputs(context);
    return (await this.inputPaths).includes(id);
  }

  async addNames(context: PluginContext, [source, edit]: [string, SourceEdit], id: string): Promise<void> {
    if (!MAY_HAVE_STAR.test(source) || pathOfId(id) !== id || !(await this.isEntry(context, id))) return;
    const entry = new Importer(source);
    if (!entry.isFullyLexed) return;
    this.waiting.add(id);
    const bundler = bundlerFor(context, this.input.platform !== 'node', this.waiting);
    const found = await new EntryExportsFinder(bundler, this.options).exportsBehindStars(id, entry);
    const missing: typeof found.missing = [];
    for (const each of found.missing) if (await isBundledAsCommonJS(context, each.file)) missing.push(each);
    this.waiting.delete(id);
    for (const warning of found.warnings) context.warn(warning);
    if (missing.length === 0) return;
    for (const path of found.watchFiles) context.addWatchFile(path);
    if (found.hasOnlyDefault) {
      edit.append(this.loneDefaults.carrierFor(id, missing));
      return;
    }
    for (const each of missing) edit.append(reexportSource(context, each, unusedPrefix(source)));
    for (const name of missing.flatMap(({ names }) => names))
      this.entriesByName.set(name, [...(this.entriesByName.get(name) ?? []), id]);
  }

  /** Finishes in a chunk what `addNames` has begun. `chunks` returns all those of the output. */
  render(
    edited: [string, SourceEdit],
    chunk: RenderedChunk,
    output: OutputOptions,
    chunks: () => RenderedChunk[],
    context: PluginContext,
  ): void {
    this.loneDefaults.render(edited, chunk, output.format, chunks);
    let reached: string[] | undefined;
    const entryOf = (name: string): RenderedChunk | undefined => {
      const ids = this.entriesByName.get(name);
      if (ids) reached ??= chunk.moduleIds.flatMap((own) => [...reachedFrom(own, context)]);
      const id = reached?.find((each) => ids?.includes(each));
      return id === undefined ? undefined : chunks().find(({ facadeModuleId }) => facadeModuleId === id);
    };
    if (output.preserveModules) passNamesOn(edited, chunk, output.format, entryOf);
  }

  private async resolveInputs(context: PluginContext): Promise<(string | undefined)[]> {
    const inputs = Object.values(this.input.input);
    const resolved = await Promise.all(
      inputs.map((input) => context.resolve(input, undefined, AS_REQUIRE).catch(() => null)),
    );
    // A package may have another file for `import` than for `require()`.
    const imported = inputs.map((input) => resolveAsNode(input, `${this.root}/index.js`, 'import'));
    return [...resolved.map((each) => each?.id), ...imported];
  }
}
