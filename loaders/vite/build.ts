// Serves an SSR build. That is Rollup's plugin, and one more that bundles the installed files which Node cannot load.

import { dirname, join, normalize, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Importer } from '../../src/imports/importer.js';
import { packageName, packageRoot } from '../../src/platform/fs/packages.js';
import { withSlashes } from '../../src/platform/fs/urls.js';
import type { Options } from '../../src/platform/options.js';
import { Files, resolveAsNode } from '../../src/resolve/files/files.js';
import { resolveFile } from '../../src/resolve/resolve-file.js';
import { isBareSpecifier } from '../../src/resolve/specifiers.js';
import { replaceSpecifiers } from '../../src/rewrite/replace-specifiers.js';
import { createPlugin, outputPath } from '../rollup/plugin.js';
import type { HookResult, OutputOptions, PluginContext, RenderedChunk, ResolvedId } from '../rollup/types.js';
import type { FileOwners } from './ownership.js';
import { forwardingSource } from './stand-ins.js';

/** With this and a `file:` URL, a stand-in imports the real file. It stays external, and the chunk gets a specifier for it. */
const NODES_FILE = 'cjs-named-node:';

class Inlining {
  private readonly projectFile: string;
  private readonly ownership: FileOwners;
  /** These specifiers need nothing of us. Vite decides once for all importers whether a package is external. */
  private readonly settled = new Set<string>();

  constructor(root: string, ownership: FileOwners) {
    this.projectFile = join(root, 'index.js');
    this.ownership = ownership;
  }

  resolveId(context: PluginContext, specifier: string, importer: string | undefined, options: object) {
    if (specifier.startsWith(NODES_FILE)) return { id: specifier, external: true };
    const isOpen = importer !== undefined && !this.settled.has(specifier) && isBareSpecifier(specifier);
    return isOpen ? this.resolvePackage(context, specifier, importer, options) : null;
  }

  load(id: string): string | undefined {
    return this.ownership.isShared(id) ? forwardingSource(id, `${NODES_FILE}${pathToFileURL(id)}`) : undefined;
  }

  renderChunk(source: string, { imports }: RenderedChunk, chunkPath: string): HookResult {
    const ours = imports.filter((specifier) => specifier.startsWith(NODES_FILE));
    if (ours.length === 0) return undefined;
    const specifiers = new Map(
      ours.map((each) => [each, this.specifierFor(fileURLToPath(each.slice(NODES_FILE.length)), chunkPath)]),
    );
    return replaceSpecifiers(source, new Importer(source).requests, specifiers).hookResult();
  }

  private async resolvePackage(
    context: PluginContext,
    specifier: string,
    importer: string,
    options: object,
  ): Promise<ResolvedId | null> {
    const resolved = await context.resolve(specifier, importer, { ...options, skipSelf: true });
    // Vite may have completed the specifier, and to another file than Node's resolver would.
    const path = resolved?.external ? resolveFile(resolved.id, this.projectFile, new Files()).path : undefined;
    if (path !== undefined && this.ownership.claimForVite(specifier, path))
      return context.resolve(withSlashes(path), importer, { ...options, skipSelf: true });
    this.settled.add(specifier);
    return resolved;
  }

  /** Returns a subpath of the file's package if its `exports` allow that, and else the path from the chunk. */
  private specifierFor(path: string, chunkPath: string): string {
    const name = packageName(path) ?? '';
    const candidates = [name, `${name}/${withSlashes(relative(packageRoot(path), path))}`];
    const bare = candidates.find(
      (specifier) => resolveAsNode(specifier, this.projectFile, 'import') === normalize(path),
    );
    const fromChunk = relative(dirname(chunkPath), path).split(sep).map(encodeURIComponent).join('/');
    return bare ?? `./${fromChunk}`;
  }
}

export function buildPlugins(options: Options, root: string, ownership: FileOwners): { name: string }[] {
  const inlining = new Inlining(root, ownership);
  const plugin = {
    name: 'cjs-named:inline',
    resolveId: {
      order: 'pre',
      filter: { id: /^[@\w]/ },
      handler(this: PluginContext, specifier: string, importer: string | undefined, resolveOptions: object) {
        return inlining.resolveId(this, specifier, importer, resolveOptions);
      },
    },
    load: { order: 'pre', filter: { id: /node_modules/ }, handler: (id: string) => inlining.load(id) },
    renderChunk: {
      order: 'pre',
      handler: (source: string, chunk: RenderedChunk, output: OutputOptions) =>
        inlining.renderChunk(source, chunk, outputPath(chunk, output, root)),
    },
  };
  return [createPlugin(options, root, true, 'app'), ...(options.repair === false ? [] : [plugin])];
}
