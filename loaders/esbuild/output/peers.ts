// Tells which external packages a bundle without `require` may import instead.

import type { PluginBuild } from 'esbuild';
import { isRequiredPeer } from '../../../src/rewrite/bundling/peers.js';
import type { OutputFiles } from './files.js';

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
