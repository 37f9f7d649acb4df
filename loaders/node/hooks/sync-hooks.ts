// The hooks for `module.registerHooks`, which run on the program's own thread.

import {
  createRequire,
  type LoadHookSync,
  Module,
  type ModuleHooks,
  type ResolveFnOutput,
  type ResolveHookContext,
  type ResolveHookSync,
} from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { types } from 'node:util';
import type { ListedName } from '../../../src/export-list/result/export-list.js';
import { runtimeNames } from '../../../src/export-list/result/runtime-names.js';
import { chunks, distPath } from '../../../src/platform/chunks/build.js';
import { evalSource } from '../../../src/platform/node/eval-source.js';
import { loadedCommonJSModule } from '../../../src/platform/node/private-api.js';
import { nodeHas } from '../../../src/platform/node/versions.js';
import { type Resolved, type Resolving, runResolving } from '../../../src/resolve/resolving.js';
import { Hooks, type LoaderSettings, rethrowUnlessRepaired } from './hooks.js';
import { passFlagsToWorkers } from './inherited-flags.js';
import { repairedRequire, resolveRequire } from './require-resolution.js';

/** We pass this to `import.meta.resolve()` ourselves, to learn what such a call looks like. */
const PROBE = 'cjs-named:probe';

/**
 * Below `require()`, Node 22 asks no hook about an import that its resolver has seen before. So where we resolve one ahead
 * of Node, an attribute makes it another request.
 */
const EARLY = 'cjs-named';
const EARLY_ATTRIBUTES = nodeHas('synchronousLinking') ? {} : { [EARLY]: 'early' };

function namesIfLoaded(path: string): ListedName[] | undefined {
  const module = loadedCommonJSModule(path);
  return module && !types.isProxy(module.exports) ? runtimeNames(module.exports) : undefined;
}

const hooks = new Hooks(true, namesIfLoaded);
/** This is Node's own function, from before install.ts wraps it. */
const { registerHooks } = Module;
let registration: ModuleHooks | undefined;
/** Newer Nodes pass this one object as the attributes for every `import.meta.resolve()`, and for no import. */
let resolveCallAttributes: object | undefined;

type NextResolve = Parameters<ResolveHookSync>[2];

function fallbackForRequire(specifier: string, { parentURL }: ResolveHookContext): ResolveFnOutput | undefined {
  const caller = parentURL?.startsWith('file:') ? fileURLToPath(parentURL) : undefined;
  const file = repairedRequire(specifier, caller, hooks.graph.options);
  return file === undefined ? undefined : { url: pathToFileURL(file).href, shortCircuit: true };
}

/** Whether a call comes from `import.meta.resolve()`, and so has to get the real URL. */
function isResolveCall(specifier: string, { importAttributes, parentURL }: ResolveHookContext): boolean {
  const hasItsAttributes = (): boolean => importAttributes === resolveCallAttributes || importAttributes === null;
  // `mock.module()` of node:test registers its hooks without the public function, and then resolves the module. Where
  // we cannot tell such a call, it at least has frozen attributes.
  if (hasItsAttributes() || (!resolveCallAttributes && Object.isFrozen(importAttributes))) registerOutermost();
  // That may just have run the probe, if a facade has brought `import.meta.resolve` in the meantime.
  if (hasItsAttributes()) return true;
  // Without the probe, a call that may be one counts as one, even if it is an `import()`.
  const lacksProbe = !resolveCallAttributes && nodeHas('synchronousLinking');
  return lacksProbe && hooks.mayComeFromResolveCall(specifier, parentURL && String(parentURL));
}

/** Resolves an import of another module, which Node has yet to come to. */
function resolveEarly(specifier: string, parentURL: string, conditions: string[], nextResolve: NextResolve): Resolved {
  const resolved = nextResolve(specifier, { parentURL, conditions, importAttributes: { ...EARLY_ATTRIBUTES } });
  if (!resolved.importAttributes?.[EARLY]) return resolved;
  const { [EARLY]: _ours, ...theirs } = resolved.importAttributes;
  return { ...resolved, importAttributes: theirs };
}

const resolveImport: ResolveHookSync = (specifier, context, nextResolve) => {
  // `import.meta.resolve()` may be given a URL object as the parent.
  const parentURL = context.parentURL && String(context.parentURL);
  const virtual = hooks.resolveVirtual(specifier, parentURL);
  if (virtual) return 'url' in virtual ? virtual : nextResolve(specifier, { ...context, ...virtual });
  let work: Resolving<ResolveFnOutput> | undefined;
  try {
    const resolved =
      hooks.resolvedEarly(specifier, parentURL) ?? hooks.withoutRedirect(nextResolve(specifier, context));
    work = hooks.link(specifier, parentURL, resolved);
    if (!work) return resolved;
  } catch (error) {
    work = hooks.repair(specifier, parentURL, error);
  }
  // Node reads a program from standard input only after it has run the preloads.
  hooks.graph.evalSource ??= evalSource();
  return runResolving(work, (other, from) => resolveEarly(other, from, context.conditions, nextResolve));
};

const resolve: ResolveHookSync = (specifier, context, nextResolve) => {
  const { importAttributes } = context;
  if (specifier.endsWith('worker_threads')) passFlagsToWorkers();
  // require() has no attributes.
  if (importAttributes === undefined)
    return resolveRequire(
      () => nextResolve(specifier, context),
      () => fallbackForRequire(specifier, context),
    );
  if (specifier === PROBE) {
    resolveCallAttributes = importAttributes;
    return { url: specifier, shortCircuit: true };
  }
  // An import with a type is not one of CommonJS.
  if (importAttributes?.type || isResolveCall(specifier, context)) return nextResolve(specifier, context);
  return resolveImport(specifier, context, nextResolve);
};

const load: LoadHookSync = (url, context, nextLoad) => {
  // Of what require() loads, only an ES module can have imports for us to link.
  if (!context.importAttributes) {
    const required = nextLoad(url, context);
    return required.format?.startsWith('module') ? hooks.recordLoad(url, required) : required;
  }
  const virtual = hooks.virtualModuleAt(url, context);
  if (!virtual) return hooks.loadKnown(url) ?? hooks.recordLoad(url, nextLoad(url, context));
  const needed = hooks.loadNeededBy(virtual, context);
  try {
    if (needed) hooks.keepEarlyLoad(needed[0], hooks.recordLoad(needed[0], nextLoad(...needed)));
  } catch (error) {
    rethrowUnlessRepaired(virtual, error);
  }
  return hooks.loadVirtual(virtual);
};

export const configureSyncHooks = (settings: LoaderSettings): void => hooks.configure(settings);

export function removeSyncHooks(): void {
  registration?.deregister();
  registration = undefined;
}

/**
 * Only an ES module has `import.meta.resolve`. Under `--require`, one of ours is required to get it. Where that is turned
 * off too, the hooks go by the importer's source to tell such a call from an import.
 */
function importMetaResolve(): ((specifier: string) => string) | undefined {
  if (!chunks.importMetaResolve && process.features.require_module) createRequire(distPath('.'))(distPath('meta.mjs'));
  return chunks.importMetaResolve;
}

/** Registers the hooks, or registers them again: the last to be registered runs first. */
export function registerOutermost(): void {
  removeSyncHooks();
  const probe = !resolveCallAttributes && nodeHas('synchronousLinking') ? importMetaResolve() : undefined;
  registration = registerHooks({ resolve, load });
  probe?.(PROBE);
}
