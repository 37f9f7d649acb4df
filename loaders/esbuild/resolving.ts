// Asks esbuild, and so every other plugin, what a request leads to.

import type { OnResolveArgs, PluginBuild, ResolveResult } from 'esbuild';

/** As `pluginData`, this marks the calls of `build.resolve` that only look at a file, which come back to our callbacks. */
export const OWN_REQUEST = Symbol('cjs-named');

/**
 * Returns a function that resolves the request of an `onResolve` callback as if that callback were not there. The
 * request comes back to the callback, from us or through another plugin that resolves it too, and then has no answer.
 */
export function resolverFor(build: PluginBuild): (args: OnResolveArgs) => Promise<ResolveResult | undefined> {
  const underWay = new Set<string>();
  return async ({ path, kind, importer, namespace, resolveDir, pluginData, with: attributes }) => {
    const key = JSON.stringify([path, kind, importer, namespace]);
    // One entry point may be given twice, and then has no `pluginData`.
    if (underWay.has(key) && (pluginData !== undefined || kind !== 'entry-point')) return undefined;
    underWay.add(key);
    try {
      const request = { kind, importer, namespace, resolveDir, ...(attributes && { with: attributes }) };
      return await build.resolve(path, {
        ...request,
        pluginData: pluginData ?? (kind === 'entry-point' ? OWN_REQUEST : undefined),
      });
    } finally {
      underWay.delete(key);
    }
  };
}
