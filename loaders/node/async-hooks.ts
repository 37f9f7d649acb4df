// The hooks for `module.register`, which run on a thread of their own.

import type { LoadHook, ResolveHook } from 'node:module';
import { configure, loadGenerated, noteLoaded, resolveGenerated, type Settings, withFacade } from './hooks.js';
import { stayingAwake } from './hooks-thread.js';

export function initialize(settings: Settings): void {
  configure(settings);
}

export const resolve: ResolveHook = async (specifier, context, nextResolve) => {
  const { parentURL, importAttributes } = context;
  if (importAttributes?.type) return nextResolve(specifier, context);
  const generated = resolveGenerated(specifier, context);
  if (generated) return generated;
  const resolved = await nextResolve(specifier, context);
  return stayingAwake(() => withFacade(specifier, parentURL, resolved));
};

// It never supplies the source of CommonJS: that module would lose `require.cache` and `require.extensions`.
export const load: LoadHook = async (url, context, nextLoad) =>
  loadGenerated(url, context) ?? noteLoaded(url, await nextLoad(url, context), true);
