// Puts the plugin together. In a build, Vite's plugin is this one too.

import { dirname, join, resolve } from 'node:path';
import { defaultRuleOf } from '../../src/plan/import-usage.js';
import { useBytecodeInBuild } from '../../src/platform/cache/bytecode.js';
import { saveBytecodeIfDue } from '../../src/platform/cache/save-bytecode.js';
import type { Options } from '../../src/platform/options.js';
import { MAY_HAVE_STAR } from '../../src/platform/syntax/names.js';
import { BundleOutputs } from '../../src/rewrite/bundle-output.js';
import { SourceEdit } from '../../src/rewrite/source-edit.js';
import { parserOf } from './bundler.js';
import { exportCommonJSNames } from './commonjs-entries.js';
import { DefaultShims, MAY_IMPORT_DEFAULT, SHIM_FILTER, SHIM_ID } from './default-shims.js';
import { guardPassedOnNames } from './passed-on-names.js';
import { StarEntries } from './star-entries.js';
import type { HookResult, InputOptions, OutputOptions, PluginContext, RenderedChunk } from './types.js';

/** Returns the path that a chunk is written to. */
export const outputPath = ({ fileName }: RenderedChunk, { dir, file }: OutputOptions, root: string): string =>
  resolve(root, dir ?? dirname(file ?? '.'), fileName);

export function createPlugin(options: Options, root: string, linksExternals: boolean): { name: string } {
  const rule = defaultRuleOf(options);
  const shims = rule && new DefaultShims(root, options, rule, linksExternals);
  let starEntries: StarEntries;
  let outputs: BundleOutputs;
  let mayBeBrowser = true;

  async function renderModule(
    context: PluginContext,
    source: string,
    chunk: RenderedChunk,
    output: OutputOptions,
  ): Promise<HookResult> {
    const edit = new SourceEdit(source);
    guardPassedOnNames([source, edit], chunk, output, starEntries.addedNames);
    if (chunk.isEntry) await exportCommonJSNames(context, [source, edit], chunk, options, mayBeBrowser);
    const path = outputPath(chunk, output, root);
    if (linksExternals) outputs.link(edit, { source, path, name: chunk.fileName, parse: parserOf(context) });
    const result = edit.hookResult();
    saveBytecodeIfDue();
    return result;
  }

  function renderCommonJS(source: string, chunk: RenderedChunk, output: OutputOptions): HookResult {
    const edit = new SourceEdit(source);
    guardPassedOnNames([source, edit], chunk, output, starEntries.addedNames);
    // A module with only a default export becomes `module.exports = …`. It has to stay so, though we have added names.
    if ((output.exports ?? 'auto') === 'auto' && starEntries.hadOnlyDefault.has(chunk.facadeModuleId ?? ''))
      edit.append('module.exports = exports.default;');
    return edit.hookResult();
  }

  const plugin = {
    name: 'cjs-named',
    resolveId: { order: 'pre', filter: SHIM_FILTER, handler: (specifier: string) => shims?.resolve(specifier) },
    load: { filter: SHIM_FILTER, handler: (id: string) => shims?.load(id) },

    buildStart(input: InputOptions): void {
      useBytecodeInBuild(options);
      mayBeBrowser = input.platform !== 'node';
      starEntries = new StarEntries(input, options, root);
      outputs = new BundleOutputs(options, join(root, 'index.js'));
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
      handler(this: PluginContext, source: string, chunk: RenderedChunk, output: OutputOptions) {
        // tsdown renders declaration files as chunks.
        if (/\.d\.[cm]?ts$/.test(chunk.fileName)) return undefined;
        if (output.format === 'es') return renderModule(this, source, chunk, output);
        return output.format === 'cjs' ? renderCommonJS(source, chunk, output) : undefined;
      },
    },
  };
  return plugin;
}
