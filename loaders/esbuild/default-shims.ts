// Applies `interop: 'auto'` inside a bundle. esbuild unwraps a default by itself, except for an importer that Node would
// run as an ES module. Such an importer gets a shim.

import { readFileSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import type { OnResolveArgs, OnResolveResult, PluginBuild } from 'esbuild';
import type { DefaultUsage } from '../../src/ast/requests.js';
import { Files } from '../../src/files/files.js';
import { Importer } from '../../src/importers/importer.js';
import { autoReadMode } from '../../src/plan/plan.js';
import { hasScriptExtension, scriptKindOf } from '../../src/platform/fs/extensions.js';
import { packageType } from '../../src/platform/fs/packages.js';
import { defaultShimSource, shimReaderSource, usageForShim } from '../../src/rewrite/default-shim.js';
import { type BundledFile, isBundledScript, loaderFor } from './bundler.js';
import { OWN_REQUEST, resolverFor } from './resolving.js';

const NAMESPACE = 'cjs-named-default';
const SPECIFIERS = { reader: 'cjs-named:reader', real: 'cjs-named:real' };

/** This is a shim's `pluginData`. */
interface Shim {
  file: BundledFile;
  usage: DefaultUsage;
}

/** Whether esbuild gives this importer `module.exports` as the default, as Node does. */
const getsNodeDefault = (path: string): boolean =>
  hasScriptExtension(path) && (scriptKindOf(path)?.format === 'module' || packageType(dirname(path)) === 'module');

/** Scans an importer once its types and JSX are gone. */
async function compiledImporter(path: string, { esbuild }: PluginBuild): Promise<Importer> {
  const source = readFileSync(path, 'utf8');
  const compiling = esbuild.transform(source, { loader: loaderFor(path), jsx: 'automatic' });
  const { code } = await compiling.catch(() => ({ code: source }));
  return new Importer(code, 'javascript', true);
}

export function addDefaultShims(build: PluginBuild): void {
  const importers = new Map<string, Promise<Importer>>();
  const resolveAsWithoutUs = resolverFor(build);
  const root = build.initialOptions.absWorkingDir ?? process.cwd();

  async function resolveToShim(args: OnResolveArgs): Promise<OnResolveResult | undefined> {
    const { path, importer, kind, namespace, pluginData } = args;
    const isImportInFile = kind === 'import-statement' && namespace === 'file' && pluginData !== OWN_REQUEST;
    if (!isImportInFile || !getsNodeDefault(importer)) return undefined;
    if (!importers.has(importer)) importers.set(importer, compiledImporter(importer, build));
    const usage = usageForShim((await importers.get(importer)) as Importer, path);
    const file = usage && (await resolveAsWithoutUs(args));
    if (!usage || !isBundledScript(file) || new Files().info(file.path).format !== 'commonjs') return undefined;
    // Importers with the same usage share a shim, by this name.
    const name = `${relative(root, file.path).replaceAll('\\', '/')} for ${autoReadMode(usage)}`;
    return { path: name, namespace: NAMESPACE, pluginData: { file, usage } satisfies Shim };
  }

  build.onStart(() => importers.clear());
  build.onResolve({ filter: /./ }, (args) => {
    if (args.path === SPECIFIERS.reader) return { path: 'reader', namespace: NAMESPACE };
    if (args.path !== SPECIFIERS.real) return resolveToShim(args);
    const { path, suffix, pluginData } = (args.pluginData as Shim).file;
    return { path, suffix, pluginData };
  });
  build.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path, pluginData }) => {
    if (path === 'reader') return { contents: shimReaderSource() };
    return { contents: defaultShimSource(SPECIFIERS, (pluginData as Shim).usage, 'require'), pluginData };
  });
}
