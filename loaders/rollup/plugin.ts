// Puts the plugin together. In a build, Vite's plugin is this one too.

import { dirname, join, resolve } from 'node:path';
import { useBytecodeInBuild } from '../../src/platform/cache/bytecode.js';
import { saveBytecodeIfDue } from '../../src/platform/cache/save-bytecode.js';
import type { Options } from '../../src/platform/options.js';
import { MAY_HAVE_STAR } from '../../src/platform/syntax/names.js';
import { BundleOutputs } from '../../src/rewrite/bundle-output.js';
import { SourceEdit } from '../../src/rewrite/source-edit.js';
import { parserOf } from './bundler.js';
import { exportCommonJSNames } from './commonjs-entries.js';
import { DefaultShims } from './default-shims.js';
import { guardPassedOnNames } from './passed-on-names.js';
import { StarEntries } from './star-entries.js';
import type { HookResult, InputOptions, OutputOptions, PluginContext, RenderedChunk } from './types.js';

/** Returns the path that a chunk is written to. */
export const outputPath = ({ fileName }: RenderedChunk, { dir, file }: OutputOptions, root: string): string =>
  resolve(root, dir ?? dirname(file ?? '.'), fileName);

/** These hooks run for every module, so the plugin has them only under `interop: 'auto'`. */
function shimHooks(shims: DefaultShims): object {
  return {
    resolveId: {
      order: 'pre',
      handler(this: PluginContext, specifier: string, importer: string | undefined) {
        return shims.resolve(this, specifier, importer);
      },
    },
    load: (id: string) => shims.load(id),
  };
}

export function createPlugin(options: Options, root: string, linksExternals: boolean): { name: string } {
  const shims = options.interop === 'auto' ? new DefaultShims(root) : undefined;
  // The shims have picked each default before the chunks are rendered.
  const outputOptions: Options = shims ? { ...options, interop: 'node' } : options;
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
    ...(shims && shimHooks(shims)),

    buildStart(input: InputOptions): void {
      useBytecodeInBuild(options);
      mayBeBrowser = input.platform !== 'node';
      starEntries = new StarEntries(input, options, root);
      outputs = new BundleOutputs(outputOptions, join(root, 'index.js'));
    },

    /** What we add depends on other files than the module's own. */
    async shouldTransformCachedModule(this: PluginContext, { id, code }: { id: string; code: string }) {
      return !!shims || (MAY_HAVE_STAR.test(code) && (await starEntries.isEntry(this, id))) || undefined;
    },

    transform: {
      order: 'post',
      ...(!shims && { filter: { code: MAY_HAVE_STAR } }),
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
