// Serves SSR in the dev server. We see a module after Vite's import analysis: by then its types are gone, and an import
// that is still bare is one that Vite leaves to Node.

import { isAbsolute, join, posix } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Importer } from '../../src/imports/importer.js';
import { usesBundlerInterop } from '../../src/plan/plan.js';
import { isInNodeModules, packageName } from '../../src/platform/fs/packages.js';
import { withSlashes } from '../../src/platform/fs/urls.js';
import type { Options } from '../../src/platform/options.js';
import { Files } from '../../src/resolve/files/files.js';
import { isBareSpecifier } from '../../src/resolve/specifiers.js';
import { BundleOutputs } from '../../src/rewrite/bundle-output.js';
import { dataURL } from '../../src/rewrite/data-url-facade.js';
import { replaceSpecifiers } from '../../src/rewrite/replace-specifiers.js';
import { SourceEdit } from '../../src/text/edit/source-edit.js';
import { pathOfId } from '../rollup/bundler.js';
import type { HookResult } from '../rollup/types.js';
import type { FileOwners } from './ownership.js';
import { forwardingSource, requiringSource, scriptFormatOf } from './stand-ins.js';

interface ModuleNode {
  url: string;
  importers: Set<ModuleNode>;
  importedModules: Set<ModuleNode>;
}

interface DevEnvironment {
  fetchModule(id: string, importer: string): Promise<{ externalize?: string }>;
  moduleGraph: {
    getModuleById(id: string): ModuleNode | undefined;
    ensureEntryFromUrl(url: string): Promise<ModuleNode>;
  };
}

/** A module's imports, with the file that the dev server gives Node for each that it leaves external. */
interface ScannedModule {
  source: string;
  path: string;
  importer: Importer;
  externals: Map<string, string>;
}

const MAY_IMPORT = /\b(?:import|from)\b/;

class DevServer {
  private readonly options: Options;
  private readonly root: string;
  private readonly ownership: FileOwners;
  private readonly outputs: BundleOutputs;
  /** Two hooks look at each module in turn, and the second mostly gets the same source. */
  private readonly scans = new Map<string, ScannedModule>();

  constructor(options: Options, root: string, ownership: FileOwners) {
    this.options = options;
    this.root = root;
    this.ownership = ownership;
    this.outputs = new BundleOutputs(options, join(root, 'index.js'));
  }

  /** Vite leaves no file to Node that is named by its path, but it does leave a `data:` URL. */
  load(id: string): string | undefined {
    const [path] = id.split('?');
    if (!this.ownership.isShared(path)) return undefined;
    return forwardingSource(path, dataURL(forwardingSource(path, pathToFileURL(path).href)));
  }

  /** Vite runs a linked package as ES modules. If it is CommonJS, and no plugin has converted it, Node has to load it. */
  requireCommonJS(source: string, id: string): { code: string; map: { mappings: '' } } | undefined {
    const path = source.includes('exports') ? pathOfId(id) : undefined;
    if (path === undefined || !new Files().isPlainCommonJS(path)) return undefined;
    const format = scriptFormatOf(source);
    const isLinked = !isInNodeModules(path) && packageName(path) !== packageName(join(this.root, 'index.js'));
    if (format !== 'commonjs' && !(format === 'umd' && isLinked)) return undefined;
    return { code: requiringSource(path, usesBundlerInterop(this.options, path)), map: { mappings: '' } };
  }

  /** Points each import of a file that Node cannot load at that file, which makes Vite process it. */
  async inlineUnloadable(environment: DevEnvironment, source: string, id: string): Promise<HookResult> {
    const scanned = await this.scan(environment, source, id);
    this.scans.set(id, scanned);
    const { ownership } = this;
    // If two entries of a package share files, Vite gets both, provided that it is asked about the unloadable one first.
    const externals = [...scanned.externals].sort(
      ([, a], [, b]) => Number(ownership.isUnloadable(b)) - Number(ownership.isUnloadable(a)),
    );
    const urls = new Map<string | undefined, string>();
    for (const [specifier, path] of externals.filter((external) => ownership.claimForVite(...external)))
      urls.set(specifier, await this.addToGraph(environment, path, id));
    return replaceSpecifiers(source, scanned.importer.requests, urls).hookResult();
  }

  async linkExternals(environment: DevEnvironment, source: string, id: string): Promise<HookResult> {
    const known = this.scans.get(id);
    this.scans.delete(id);
    const { path, importer, externals } = known?.source === source ? known : await this.scan(environment, source, id);
    if (externals.size === 0) return undefined;
    const edit = new SourceEdit(source);
    const name = posix.relative(this.root, id.split('?')[0]);
    this.outputs.linkForDevServer(edit, { source, path, name, importer }, (specifier) => externals.get(specifier));
    return edit.hookResult();
  }

  private async scan(environment: DevEnvironment, source: string, id: string): Promise<ScannedModule> {
    const [file] = id.split('?');
    const path = isAbsolute(file) ? file : join(this.root, 'index.js');
    const importer = new Importer(source);
    const externals = new Map<string, string>();
    for (const { specifier } of importer.requests) {
      if (specifier === undefined || !isBareSpecifier(specifier) || externals.has(specifier)) continue;
      // Vite reports what it cannot find itself, if the import is ever run.
      const { externalize } = await environment.fetchModule(specifier, path).catch(() => ({ externalize: undefined }));
      if (externalize?.startsWith('file:')) externals.set(specifier, fileURLToPath(externalize));
    }
    return { source, path, importer, externals };
  }

  /** Returns the URL of a file. Frameworks follow the module graph to collect a page's stylesheets. */
  private async addToGraph({ moduleGraph }: DevEnvironment, path: string, importerId: string): Promise<string> {
    const id = withSlashes(path);
    const url = id.startsWith(`${this.root}/`) ? id.slice(this.root.length) : posix.join('/@fs/', id);
    const imported = await moduleGraph.ensureEntryFromUrl(url);
    const importer = moduleGraph.getModuleById(importerId);
    if (importer) {
      importer.importedModules.add(imported);
      imported.importers.add(importer);
    }
    return url;
  }
}

/** Returns a `transform` hook that runs after Vite's import analysis. */
const afterAnalysis = (
  transform: (environment: DevEnvironment, source: string, id: string) => Promise<HookResult>,
): object => ({
  order: 'post',
  handler(this: { environment: DevEnvironment }, source: string, id: string) {
    return MAY_IMPORT.test(source) ? transform(this.environment, source, id) : undefined;
  },
});

export function devServerPlugins(options: Options, root: string, ownership: FileOwners): { name: string }[] {
  const server = new DevServer(options, root, ownership);
  const plugins = [
    { name: 'cjs-named:stand-ins', load: server.load.bind(server), transform: server.requireCommonJS.bind(server) },
    { name: 'cjs-named:inline', transform: afterAnalysis(server.inlineUnloadable.bind(server)) },
    { name: 'cjs-named:link', transform: afterAnalysis(server.linkExternals.bind(server)) },
  ];
  return plugins;
}
