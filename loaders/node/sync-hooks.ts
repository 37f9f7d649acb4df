// The hooks for `module.registerHooks`, which run on the importer's own thread.

import type { LoadHookSync, ResolveHookSync } from 'node:module';
import { nodeHas } from '../../src/node-versions.js';
import { loadGenerated, noteLoaded, resolveGenerated, withFacade } from './hooks.js';

const PROBE = 'cjs-named:probe';

/** The attributes object of every resolve that imports nothing, on the Nodes where there is one. */
let lookupAttributes: object | undefined;

export const resolve: ResolveHookSync = (specifier, context, nextResolve) => {
  const { parentURL, importAttributes } = context;
  // require() has no attributes, and needs nothing from us. An import with a type is no CommonJS.
  if (!importAttributes || importAttributes.type) return nextResolve(specifier, context);
  if (specifier === PROBE) {
    lookupAttributes = importAttributes;
    return { url: specifier, shortCircuit: true };
  }
  const isLookup = lookupAttributes && importAttributes === lookupAttributes;
  return (
    resolveGenerated(specifier, context) ?? withFacade(specifier, parentURL, nextResolve(specifier, context), isLookup)
  );
};

/** To be called once the hooks are registered. */
export function learnLookups(): void {
  if (nodeHas('synchronousLinking')) import.meta.resolve(PROBE);
}

export const load: LoadHookSync = (url, context, nextLoad) =>
  context.importAttributes
    ? (loadGenerated(url, context) ?? noteLoaded(url, nextLoad(url, context)))
    : nextLoad(url, context);
