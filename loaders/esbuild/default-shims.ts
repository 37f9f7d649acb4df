// Unwraps defaults inside a bundle. esbuild does that by itself, except for an importer that Node would run as an ES
// module. Such an importer gets a shim.

import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import type { OnResolveArgs, OnResolveResult, PluginBuild } from 'esbuild';
import type { DefaultRule } from '../../src/ast/usage-types.js';
import { Importer } from '../../src/imports/importer.js';
import { debug } from '../../src/platform/diagnostics/log.js';
import type { Options } from '../../src/platform/options.js';
import { resolveAsNode } from '../../src/resolve/files/files.js';
import {
  defaultShimSource,
  getsNodeDefault,
  mayTakeDefault,
  pickerId,
  WrappedDefaults,
} from '../../src/rewrite/default-shim.js';
import { isBundledScript, loaderFor, type ResolvedByEsbuild } from './bundler.js';
import { OWN_REQUEST, resolverFor } from './resolving.js';

const NAMESPACE = 'cjs-named-default';
const REAL = 'cjs-named:real';

/** Each request that a filter lets through costs a round trip. Most are relative, and lead to the project's ES modules. */
const MAY_LEAD_TO_COMMONJS = /^[^.]|\.cjs$/;

/** This is a shim's `pluginData`. */
interface Shim {
  file: ResolvedByEsbuild;
  picker: string;
}

/** Scans an importer once its types and JSX are gone. */
async function compiledImporter(path: string, { esbuild }: PluginBuild): Promise<Importer> {
  const source = readFileSync(path, 'utf8');
  const compiling = esbuild.transform(source, { loader: loaderFor(path), jsx: 'automatic' });
  const { code } = await compiling.catch(() => ({ code: source }));
  return new Importer(code);
}

export function addDefaultShims(build: PluginBuild, options: Options, rule: DefaultRule): void {
  const importers = new Map<string, Promise<Importer>>();
  /** The key is a directory and a specifier. */
  const candidates = new Map<string, boolean>();
  let wrapped: WrappedDefaults;
  const resolveAsWithoutUs = resolverFor(build);
  const root = build.initialOptions.absWorkingDir ?? process.cwd();

  /** Node's resolver is asked first, so that the other plugins are asked about no import that needs nothing. */
  function isCandidate({ path, importer, resolveDir }: OnResolveArgs): boolean {
    const key = `${resolveDir}\0${path}`;
    if (!candidates.has(key)) {
      const file = resolveAsNode(path, importer, 'import') ?? resolveAsNode(path, importer, 'require');
      candidates.set(key, file === undefined ? rule !== 'safe' : wrapped.mayBeIn(file));
    }
    return candidates.get(key) as boolean;
  }

  async function resolveToShim(args: OnResolveArgs): Promise<OnResolveResult | undefined> {
    const { path, importer: importerPath, kind, namespace, pluginData } = args;
    const isImport = kind === 'import-statement' || kind === 'dynamic-import';
    if (!isImport || namespace !== 'file' || pluginData === OWN_REQUEST) return undefined;
    if (!getsNodeDefault(importerPath) || !isCandidate(args)) return undefined;
    if (!importers.has(importerPath)) importers.set(importerPath, compiledImporter(importerPath, build));
    const importer = (await importers.get(importerPath)) as Importer;
    const file = importer.requestsFor(path).some(mayTakeDefault) ? await resolveAsWithoutUs(args) : undefined;
    const picker = isBundledScript(file) ? wrapped.pickerFor(importer, path, file.path) : undefined;
    if (picker === undefined || !isBundledScript(file)) return undefined;
    debug?.(`${JSON.stringify(path)} in ${importerPath}: the default is unwrapped, by a shim`);
    const name = `${relative(root, file.path).replaceAll('\\', '/')}:${pickerId(picker)}`;
    return { path: name, namespace: NAMESPACE, pluginData: { file, picker } satisfies Shim };
  }

  build.onStart(() => {
    importers.clear();
    candidates.clear();
    wrapped = new WrappedDefaults(options, rule);
  });
  build.onResolve({ filter: rule === 'safe' ? MAY_LEAD_TO_COMMONJS : /./ }, (args) => {
    if (args.path !== REAL) return resolveToShim(args);
    const { path, suffix, pluginData } = (args.pluginData as Shim).file;
    return { path, suffix, pluginData };
  });
  build.onLoad({ filter: /./, namespace: NAMESPACE }, ({ pluginData }) => {
    return { contents: defaultShimSource(REAL, (pluginData as Shim).picker, 'require'), pluginData };
  });
}
