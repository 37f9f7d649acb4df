// 'cjs-named/vite'. In SSR, Vite leaves installed packages to Node. We edit the importer only after Vite has done all
// else: by then what it drops is gone, and an import that is still bare is one that it has left external.

import { isAbsolute, join, posix, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { unloadablePackages } from '../../src/checking/unloadable-packages.js';
import type { Importer } from '../../src/importers/importer.js';
import { isSupportedHost } from '../../src/platform/diagnostics/host-versions.js';
import { appOptions, checkOptions, type Options } from '../../src/platform/options.js';
import { isBareSpecifier } from '../../src/resolve/specifiers.js';
import { BundleOutputs, type OutputFile } from '../../src/rewrite/bundle-output.js';
import { importerFor } from '../../src/rewrite/plan-edits.js';
import { SourceEdit } from '../../src/rewrite/source-edit.js';
import { DefaultShims, type ResolvingContext } from './default-shims.js';

interface Environment {
  mode: string;
  config: { consumer: string };
  fetchModule(id: string, importer: string): Promise<{ externalize?: string; type?: string }>;
}

interface EnvironmentOptions {
  consumer?: string;
  resolve?: { noExternal?: unknown };
}

type TransformResult = { code: string; map: null } | undefined;

/** This declares the hooks of Vite's `Plugin` that ours has, so that its types need no Vite. */
export interface VitePlugin {
  name: string;
  enforce: 'post';
  config(config: object): void;
  configEnvironment(name: string, options: object): { resolve: { noExternal: string[] } } | undefined;
  configResolved(config: { root: string }): void;
  resolveId: { order: 'pre'; handler(specifier: string, importer: string | undefined): Promise<string | undefined> };
  load(id: string): string | undefined;
  transform: { order: 'post'; handler(code: string, id: string): Promise<TransformResult> };
  renderChunk(
    code: string,
    chunk: { fileName: string },
    output: { format: string; dir?: string | undefined },
  ): TransformResult;
}

const WHERE = 'the cjs-named/vite plugin';

/** Returns the file that the dev server gives Node for each bare specifier that it leaves external. */
async function externalFiles(environment: Environment, importer: Importer, file: string): Promise<Map<string, string>> {
  const files = new Map<string, string>();
  for (const { specifier } of importer.requests) {
    if (specifier === undefined || !isBareSpecifier(specifier) || files.has(specifier)) continue;
    // Vite reports what it cannot find itself, if the import is ever run.
    const { externalize } = await environment.fetchModule(specifier, file).catch(() => ({ externalize: undefined }));
    if (externalize?.startsWith('file:')) files.set(specifier, fileURLToPath(externalize));
  }
  return files;
}

export function cjsNamed(given?: Options): VitePlugin {
  let options = checkOptions(given, WHERE);
  let unloadable: string[] | undefined;
  let root = '';
  let isActive = true;
  const isServer = (environment: Environment): boolean => isActive && environment.config.consumer === 'server';
  let devOutputs: BundleOutputs;
  let buildOutputs: BundleOutputs;
  const shims = new DefaultShims();

  /** Returns undefined if nothing changes. No position moves, so `map: null` keeps the source map. */
  function withLinkedImports(outputs: BundleOutputs, output: OutputFile): TransformResult {
    const edit = new SourceEdit(output.source);
    outputs.link(edit, output);
    const code = edit.toString();
    return code === output.source ? undefined : { code, map: null };
  }

  return {
    name: 'cjs-named:vite',
    enforce: 'post',
    config(config: { root?: string }) {
      root = resolve(config.root ?? '');
      options = appOptions(root, given, WHERE);
    },
    configEnvironment(
      name,
      { consumer = name === 'client' ? 'client' : 'server', resolve: settings }: EnvironmentOptions,
    ) {
      if (consumer !== 'server' || settings?.noExternal === true || process.env.VITEST) return undefined;
      unloadable ??= unloadablePackages(root, options);
      return unloadable.length > 0 ? { resolve: { noExternal: unloadable } } : undefined;
    },
    configResolved(config) {
      // Vite tells a plugin its version only from 7 on. Environments came with 6.
      isActive = 'environments' in config || isSupportedHost('Vite', '6.0', undefined);
      ({ root } = config);
      devOutputs = new BundleOutputs(options, join(root, 'index.js'));
      // In a build, the shims have picked each default before the chunks are rendered.
      buildOutputs =
        options.interop === 'auto'
          ? new BundleOutputs({ ...options, interop: 'node' }, join(root, 'index.js'))
          : devOutputs;
    },
    resolveId: {
      order: 'pre',
      async handler(this: ResolvingContext & { environment: Environment }, specifier, importer) {
        const usesShims = options.interop === 'auto' && isServer(this.environment);
        return usesShims ? shims.resolve(this, specifier, importer, root) : undefined;
      },
    },
    load: (id) => shims.load(id),
    transform: {
      order: 'post',
      async handler(this: { environment: Environment }, source, id) {
        const { environment } = this;
        // Vitest has an interop of its own, with live names.
        if (!isServer(environment) || process.env.VITEST || !/\b(?:import|export)\b/.test(source)) return undefined;
        if (environment.mode !== 'dev') {
          if (options.interop === 'auto') shims.scanImporter(source, id);
          return undefined;
        }
        const [file] = id.split('?');
        const path = isAbsolute(file) ? file : join(root, 'index.js');
        const importer = importerFor(source, options);
        const files = await externalFiles(environment, importer, path);
        if (files.size === 0) return undefined;
        return withLinkedImports(devOutputs, {
          source,
          path,
          name: posix.relative(root, file),
          importer,
          fileOf: (specifier) => files.get(specifier),
        });
      },
    },
    renderChunk(this: { environment: Environment }, source, { fileName }, { format, dir = root }) {
      // CommonJS output reads each name off `module.exports` already.
      if (!isServer(this.environment) || format !== 'es') return undefined;
      return withLinkedImports(buildOutputs, { source, path: resolve(root, dir, fileName), name: fileName });
    },
  };
}

export default cjsNamed;
