// An ES bundle has no `require`. Where bundled CommonJS requires an external peer, it gets an import instead,
// so that separately bundled packages, such as react-dom and react, work together.

import { dirname } from 'node:path';
import type { PluginBuild } from 'esbuild';
import { foldersUp, manifestText } from '../../src/packages.js';
import { OWN_REQUEST } from './listing.js';

const NAMESPACE = 'cjs-named-external';

/** An import is eager, so only a package that has to be there anyway is safe to import. */
function isRequiredPeer(specifier: string, importer: string): boolean {
  const name = /^(?:@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? '';
  for (const folder of foldersUp(dirname(importer))) {
    const manifest = JSON.parse(manifestText(folder) ?? '{}');
    if (manifest.name)
      return Object.hasOwn(manifest.peerDependencies ?? {}, name) && !manifest.peerDependenciesMeta?.[name]?.optional;
  }
  return false;
}

export function importExternalPeers(build: PluginBuild): void {
  // A banner is the usual place for a `require` of the user's own.
  if (build.initialOptions.banner?.js?.includes('require')) return;
  build.onResolve({ filter: /^[^./]/ }, async ({ path, kind, importer, resolveDir, namespace, pluginData }) => {
    if (namespace === NAMESPACE) return { path, external: true };
    if (kind !== 'require-call' || namespace !== 'file' || pluginData === OWN_REQUEST) return undefined;
    if (!isRequiredPeer(path, importer)) return undefined;
    const resolved = await build.resolve(path, { kind, importer, resolveDir, pluginData: OWN_REQUEST });
    return resolved.external ? { path: resolved.path, namespace: NAMESPACE } : undefined;
  });
  build.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => ({
    contents:
      `import * as peer from ${JSON.stringify(path)};\n` +
      'module.exports = "module.exports" in peer ? peer["module.exports"] : Object.keys(peer).every((name) => name === "default" || name in Object(peer.default)) ? peer.default : peer;',
  }));
}
