// Tells which external packages a bundle without `require` may import instead.

import type { PluginBuild } from 'esbuild';
import { namedPackageJSON } from '../../../src/platform/fs/packages.js';
import { packageNameIn } from '../../../src/resolve/specifiers.js';
import type { OutputFiles } from './files.js';

/** Whether a specifier names a peer that is not optional. An import is eager, so only such a package is safe for one. */
export function isRequiredPeer(specifier: string, importer: string): boolean {
  const name = packageNameIn(specifier);
  const { peerDependencies, peerDependenciesMeta } = namedPackageJSON(importer) ?? {};
  return Object.hasOwn(peerDependencies ?? {}, name) && !peerDependenciesMeta?.[name]?.optional;
}

/** Whether the user seems to give the bundle a `require` of their own. A banner is the usual place for one. */
export const hasOwnRequire = ({ initialOptions }: PluginBuild): boolean =>
  !!initialOptions.banner?.js?.includes('require');

/** Returns the external peers that bundled code still requires. */
export function requiredPeers(files: OutputFiles): string[] {
  const peers = Object.entries(files.metafile.inputs).flatMap(([input, { imports }]) =>
    imports.filter(
      ({ kind, external, path }) => kind === 'require-call' && external && isRequiredPeer(path, files.pathOf(input)),
    ),
  );
  return [...new Set(peers.map(({ path }) => path))].sort();
}
