// An ES bundle has no `require`. Where bundled CommonJS requires an external peer, it gets an import instead,
// so that separately bundled packages, such as react-dom and react, work together.

import type { PluginBuild } from 'esbuild';
import { isRequiredPeer } from '../../src/rewrite/bundling/peers.js';
import { helperSource } from '../../src/rewrite/helpers.js';
import { externalPackageFilter } from './filters.js';
import { hasOwnRequire } from './output/peers.js';
import { OWN_REQUEST, resolverFor } from './resolving.js';

const NAMESPACE = 'cjs-named-external';

export function importExternalPeers(build: PluginBuild): void {
  const filter = externalPackageFilter(build.initialOptions);
  if (!filter || hasOwnRequire(build)) return;
  const resolveAsWithoutUs = resolverFor(build);
  build.onResolve({ filter }, async (args) => {
    const { path, kind, importer, namespace, pluginData } = args;
    if (namespace === NAMESPACE) return { path, external: true };
    if (kind !== 'require-call' || namespace !== 'file' || pluginData === OWN_REQUEST) return undefined;
    const resolved = isRequiredPeer(path, importer) ? await resolveAsWithoutUs(args) : undefined;
    return resolved?.external ? { path: resolved.path, namespace: NAMESPACE } : undefined;
  });
  build.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => ({
    contents: `import * as peer from ${JSON.stringify(path)};\n${helperSource('requiredOf')}\nmodule.exports = requiredOf(peer);`,
  }));
}
