import { namedPackageJSON } from '../../platform/fs/packages.js';
import { packageNameIn } from '../../resolve/specifiers.js';

/**
 * Whether a bundle without `require` may import what a file requires. An import is eager, so that is safe only for a peer
 * that is not optional.
 */
export function isRequiredPeer(specifier: string, importer: string): boolean {
  const name = packageNameIn(specifier);
  const { peerDependencies, peerDependenciesMeta } = namedPackageJSON(importer) ?? {};
  return Object.hasOwn(peerDependencies ?? {}, name) && !peerDependenciesMeta?.[name]?.optional;
}
