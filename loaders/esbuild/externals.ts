// An ES bundle has no `require`. Where bundled CommonJS requires an external peer, it gets an import instead,
// so that separately bundled packages, such as react-dom and react, work together.

import { dirname } from 'node:path';
import type { PluginBuild } from 'esbuild';
import { directoriesUp, manifestText } from '../../src/platform/fs/packages.js';
import { peersSource } from '../../src/rewrite/embedded-code.js';
import { OWN_REQUEST, resolverFor } from './resolving.js';

const NAMESPACE = 'cjs-named-external';

/** An import is eager, so only a package that has to be there anyway is safe to import. */
export function isRequiredPeer(specifier: string, importer: string): boolean {
  const name = /^(?:@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? '';
  for (const folder of directoriesUp(dirname(importer))) {
    const manifest = JSON.parse(manifestText(folder) ?? '{}');
    if (manifest.name)
      return Object.hasOwn(manifest.peerDependencies ?? {}, name) && !manifest.peerDependenciesMeta?.[name]?.optional;
  }
  return false;
}

/** A banner is the usual place for a `require` of the user's own. */
export const hasOwnRequire = ({ initialOptions }: PluginBuild): boolean =>
  !!initialOptions.banner?.js?.includes('require');

export function importExternalPeers(build: PluginBuild): void {
  if (hasOwnRequire(build)) return;
  const resolveOnce = resolverFor(build);
  build.onResolve({ filter: /^[^./]/ }, async (args) => {
    const { path, kind, importer, namespace, pluginData } = args;
    if (namespace === NAMESPACE) return { path, external: true };
    if (kind !== 'require-call' || namespace !== 'file' || pluginData === OWN_REQUEST) return undefined;
    const resolved = isRequiredPeer(path, importer) ? await resolveOnce(args) : undefined;
    return resolved?.external ? { path: resolved.path, namespace: NAMESPACE } : undefined;
  });
  build.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => ({
    contents: `import * as peer from ${JSON.stringify(path)};\nmodule.exports = ${peersSource()}.requiredPeer(peer);`,
  }));
}
