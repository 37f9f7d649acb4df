// Puts the plugin together. In a build, Vite's plugin is this one too.

import { dirname, join, resolve } from 'node:path';
import { Importer } from '../../src/imports/importer.js';
import { defaultRuleOf } from '../../src/plan/import-usage.js';
import { useBytecodeInBuild } from '../../src/platform/cache/bytecode.js';
import { saveBytecodeIfDue } from '../../src/platform/cache/save-bytecode.js';
import type { Options } from '../../src/platform/options.js';
import { BundleOutputs, type OutputRole } from '../../src/rewrite/bundle-output.js';
import { SourceEdit } from '../../src/text/edit/source-edit.js';
import { MAY_HAVE_STAR } from '../../src/text/names.js';
import { serveBundledCommonJS } from './bundled-commonjs.js';
import { isRolldown } from './bundler.js';
import { exportCommonJSNames } from './commonjs-entries.js';
import { DefaultShims, MAY_IMPORT_DEFAULT, SHIM_FILTER, SHIM_ID } from './default-shims.js';
import { StarEntries } from './star-entries.js';
import type { HookResult, InputOptions, OutputOptions, PluginContext, RenderedChunk } from './types.js';

/** Returns the path that a chunk is written to. */
export const outputPath = ({ fileName }: RenderedChunk, { dir, file }: OutputOptions, root: string): string =>
  resolve(root, dir ?? dirname(file ?? '.'), fileName);

/** Returns the hooks for one build, with all that they remember. */
function pluginForBuild(options: Options, root: string, linksExternals: boolean, role?: OutputRole): object {
  const rule = defaultRuleOf(options);
  const shims = rule && new DefaultShims(root, options, rule, linksExternals);
  const outputs = new BundleOutputs(options, join(root, 'index.js'), role);
  let starEntries: StarEntries;
  let platform: string | undefined;

  async function editModule(
    context: PluginContext,
    [source, edit]: [string, SourceEdit],
    chunk: RenderedChunk,
    path: string,
  ): Promise<void> {
    if (chunk.isEntry) await exportCommonJSNames(context, [source, edit], chunk, options, platform !== 'node');
    const importer = new Importer(source);
    if (!(isRolldown(context) && platform === 'node'))
      serveBundledCommonJS([source, edit], importer, chunk, linksExternals);
    for (const warning of linksExternals ? outputs.link(edit, { source, path, name: chunk.fileName, importer }) : [])
      context.warn(warning);
  }

  return {
    name: 'cjs-named',
    resolveId: { order: 'pre', filter: SHIM_FILTER, handler: (specifier: string) => shims?.resolve(specifier) },
    load: { order: 'pre', filter: SHIM_FILTER, handler: (id: string) => shims?.load(id) },

    buildStart(input: InputOptions): void {
      useBytecodeInBuild(options);
      platform = input.platform;
      starEntries = new StarEntries(input, options, root);
    },

    /** What we add depends on other files than the module's own. */
    async shouldTransformCachedModule(this: PluginContext, { id, code }: { id: string; code: string }) {
      return (
        (!!shims && (SHIM_ID.test(code) || MAY_IMPORT_DEFAULT.test(code))) ||
        (MAY_HAVE_STAR.test(code) && (await starEntries.isEntry(this, id))) ||
        undefined
      );
    },

    transform: {
      order: 'post',
      filter: { code: shims ? [MAY_HAVE_STAR, MAY_IMPORT_DEFAULT] : MAY_HAVE_STAR },
      async handler(this: PluginContext, source: string, id: string): Promise<HookResult> {
        const edit = shims ? await shims.scanImporter(this, source, id) : new SourceEdit(source);
        await starEntries.addNames(this, [source, edit], id);
        return edit.hookResult();
      },
    },

    renderChunk: {
      // A minifier, or a plugin that lowers syntax, is to see our code too.
      order: 'pre',
      async handler(
        this: PluginContext,
        source: string,
        chunk: RenderedChunk,
        output: OutputOptions,
        meta: { chunks: Record<string, RenderedChunk> },
      ): Promise<HookResult> {
        // tsdown renders declaration files as chunks.
        if (/\.d\.[cm]?ts$/.test(chunk.fileName)) return undefined;
        const edit = new SourceEdit(source);
        starEntries.render([source, edit], chunk, output, () => Object.values(meta.chunks), this);
        if (output.format === 'es') await editModule(this, [source, edit], chunk, outputPath(chunk, output, root));
        const result = edit.hookResult(!!output.sourcemap);
        saveBytecodeIfDue();
        return result;
      },
    },
  };
}

/** One instance may serve several builds at once, so it only gives each a plugin of its own. */
export function createPlugin(
  options: Options,
  root: string,
  linksExternals: boolean,
  role?: OutputRole,
): { name: string } {
  const plugin = {
    name: 'cjs-named',
    // Vite's dev server and Vitest make no chunks.
    apply: 'build',
    options: (input: { plugins?: unknown }) => ({
      ...input,
      plugins: [input.plugins ?? [], pluginForBuild(options, root, linksExternals, role)].flat(),
    }),
  };
  return plugin;
}
