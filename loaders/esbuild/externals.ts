// An ES bundle has no `require`. Where bundled CommonJS requires an external peer, it gets an import instead,
// so that separately bundled packages, such as react-dom and react, work together.

import type { PluginBuild } from 'esbuild';
import { namedPackageJSON } from '../../src/platform/fs/packages.js';
import { packageNameIn } from '../../src/resolve/specifiers.js';
import { peersSource } from '../../src/rewrite/embedded-code.js';
import { OWN_REQUEST, resolverFor } from './resolving.js';

const NAMESPACE = 'cjs-named-external';

/** Whether a specifier names a peer that is not optional. An import is eager, so only such a package is safe for one. */
export function isRequiredPeer(specifier: string, importer: string): boolean {
  const name = packageNameIn(specifier);
  const { peerDependencies, peerDependenciesMeta } = namedPackageJSON(importer) ?? {};
  return Object.hasOwn(peerDependencies ?? {}, name) && !peerDependenciesMeta?.[name]?.optional;
}

/** Whether the user seems to give the bundle a `require` of their own. A banner is the usual place for one. */
export const hasOwnRequire = ({ initialOptions }: PluginBuild): boolean =>
  !!initialOptions.banner?.js?.includes('require');

export function importExternalPeers(build: PluginBuild): void {
  if (hasOwnRequire(build)) return;
  const resolveAsWithoutUs = resolverFor(build);
  build.onResolve({ filter: /^[^./]/ }, async (args) => {
    const { path, kind, importer, namespace, pluginData } = args;
    if (namespace === NAMESPACE) return { path, external: true };
    if (kind !== 'require-call' || namespace !== 'file' || pluginData === OWN_REQUEST) return undefined;
    const resolved = isRequiredPeer(path, importer) ? await resolveAsWithoutUs(args) : undefined;
    return resolved?.external ? { path: resolved.path, namespace: NAMESPACE } : undefined;
  });
  build.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => ({
    contents: `import * as peer from ${JSON.stringify(path)};\nmodule.exports = ${peersSource()}.requiredPeer(peer);`,
  }));
}
