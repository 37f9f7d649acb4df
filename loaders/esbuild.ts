// 'cjs-named/esbuild'. Inside a bundle, named imports from CommonJS work already. What an ES bundle lacks is
// its own named exports, where its entry point is CommonJS or has `export *` from CommonJS.

import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { OnLoadResult, OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from 'esbuild';
import { messageOf } from '../src/errors.js';
import { Importer } from '../src/importers/importer.js';
import { usesBundlerInterop } from '../src/linking/plan.js';
import type { Listing } from '../src/listing/listing.js';
import { appOptions, checkOptions, type Options } from '../src/options.js';
import { packageType } from '../src/packages.js';
import { namedExportsSource, wrappedNames } from '../src/wrapper.js';
import { importExternalPeers } from './esbuild/externals.js';
import { listForBundle, OWN_REQUEST } from './esbuild/listing.js';

const WHERE = 'the cjs-named/esbuild plugin';
const NAMESPACE = 'cjs-named';
const SCRIPT = /\.[cm]?[jt]sx?$/;

const quote = JSON.stringify;

function setUp(build: PluginBuild, options: Options): void {
  /** The ES modules whose exports are those of an entry point. */
  const surface = new Map<string, Importer>();
  const listings = new Map<string, Promise<Listing | Error>>();
  build.onStart(() => {
    surface.clear();
    listings.clear();
  });

  const listingOf = (path: string): Promise<Listing | Error> => {
    if (!listings.has(path))
      listings.set(
        path,
        listForBundle(path, build, options).catch((error) => error),
      );
    return listings.get(path) as Promise<Listing | Error>;
  };

  const fileOf = async (
    specifier: string,
    { kind, importer, resolveDir }: OnResolveArgs,
  ): Promise<string | undefined> => {
    const { path, namespace, external } = await build.resolve(specifier, {
      kind,
      importer,
      resolveDir,
      pluginData: OWN_REQUEST,
    });
    return namespace === 'file' && !external && SCRIPT.test(path) ? path : undefined;
  };

  /** The names that the barrel's other `export *` provide: an ES module's win, and else the first. */
  async function takenNames(barrel: Importer, args: OnResolveArgs): Promise<Set<string>> {
    const taken = new Set<string>();
    const stars = barrel.starSpecifiers;
    for (const [index, specifier] of stars.entries()) {
      const path = specifier === args.path ? undefined : await fileOf(specifier, args);
      const listing = path === undefined ? undefined : await listingOf(path);
      if (!listing || listing instanceof Error || (listing.format === 'commonjs' && index > stars.indexOf(args.path)))
        continue;
      for (const { name } of listing.names) taken.add(name);
    }
    return taken;
  }

  async function wrapperOf(path: string, listing: Listing, args: OnResolveArgs): Promise<string> {
    const barrel = args.kind === 'entry-point' ? undefined : surface.get(args.importer);
    const taken = barrel && (await takenNames(barrel, args));
    const names = wrappedNames(listing).filter((name) => !taken?.has(name));
    // The barrel may import from the same specifier too: what is not listed, and the default, stay esbuild's.
    const isNodeMode = /\.m[jt]s$/.test(args.importer) || packageType(dirname(args.importer)) === 'module';
    const unwraps = barrel ? !isNodeMode : usesBundlerInterop(options, path);
    return (
      `${barrel ? `export * from ${quote(path)};\n` : ''}const exported = require(${quote(path)});\n${namedExportsSource(names)}` +
      `export default ${unwraps ? 'exported?.__esModule ? exported.default : exported' : 'exported'};\n`
    );
  }

  build.onResolve({ filter: /./ }, async (args): Promise<OnResolveResult | undefined> => {
    const isStar = args.kind === 'import-statement' && surface.get(args.importer)?.starSpecifiers.includes(args.path);
    if (args.pluginData === OWN_REQUEST || args.namespace === NAMESPACE || (args.kind !== 'entry-point' && !isStar))
      return undefined;
    const path = await fileOf(args.path, args);
    if (path === undefined) return undefined;
    const listing = await listingOf(path);
    if (listing instanceof Error || listing.format !== 'commonjs') {
      // TypeScript and JSX may be beyond the lexer, and their `export *` are still found.
      surface.set(path, new Importer(readFileSync(path, 'utf8')));
      const isNoteworthy = listing instanceof Error && /\.cjs$/.test(path);
      return isNoteworthy ? { warnings: [{ text: `No named exports for ${path}: ${messageOf(listing)}` }] } : undefined;
    }
    if (wrappedNames(listing).length === 0 && !listing.names.some(({ name }) => name === 'default'))
      return { watchFiles: listing.files };
    const loaded: OnLoadResult = {
      contents: await wrapperOf(path, listing, args),
      resolveDir: dirname(path),
      watchFiles: listing.files,
      warnings: listing.warning ? [{ text: listing.warning }] : [],
    };
    // An entry point keeps its path, from which esbuild names the output.
    return isStar
      ? { path: `wrapper-${wrapperId(loaded.contents as string)}`, namespace: NAMESPACE, pluginData: loaded }
      : { path, suffix: `?${NAMESPACE}`, pluginData: loaded };
  });

  const wrappers = new Map<string, number>();
  /** Barrels with equal wrappers share one, and so share its bindings. */
  function wrapperId(contents: string): number {
    if (!wrappers.has(contents)) wrappers.set(contents, wrappers.size);
    return wrappers.get(contents) as number;
  }

  build.onLoad({ filter: /./, namespace: NAMESPACE }, ({ pluginData }) => pluginData);
  build.onLoad({ filter: SCRIPT, namespace: 'file' }, ({ suffix, pluginData }) =>
    suffix === `?${NAMESPACE}` ? pluginData : undefined,
  );
  importExternalPeers(build);
}

export function cjsNamed(given?: Options): Plugin {
  checkOptions(given, WHERE);
  return {
    name: 'cjs-named',
    setup(build) {
      const { absWorkingDir = process.cwd(), bundle, format, platform } = build.initialOptions;
      const isESM = format === 'esm' || (format === undefined && platform === 'neutral');
      if (bundle && isESM) setUp(build, appOptions(absWorkingDir, given, WHERE));
    },
  };
}

export default cjsNamed;
