// The hooks for `module.registerHooks`, which run on the importer's own thread.

import { type LoadHookSync, Module, type ModuleHooks, type ResolveFnOutput, type ResolveHookSync } from 'node:module';
import { types } from 'node:util';
import type { ListedName } from '../../../src/export-list/result/export-list.js';
import { runtimeNames } from '../../../src/export-list/result/runtime-names.js';
import type { Resolving } from '../../../src/loader/reexports/star-exports.js';
import { chunks } from '../../../src/platform/chunks/build.js';
import { evalText } from '../../../src/platform/node/eval-source.js';
import { nodeHas } from '../../../src/platform/node/versions.js';
import { Hooks, rethrowUnlessExpected, type Settings } from './hooks.js';

const PROBE = 'cjs-named:probe';

function namesIfLoaded(path: string): ListedName[] | undefined {
  const cached = (Reflect.get(Module, '_cache') as NodeJS.Dict<Module>)[path];
  return cached?.loaded && !types.isProxy(cached.exports) ? runtimeNames(cached.exports) : undefined;
}

const hooks = new Hooks(true, namesIfLoaded);
/** Node's own function, from before ours takes its place. */
const { registerHooks } = Module;
let registration: ModuleHooks | undefined;
/** The attributes object of every resolve that imports nothing, on the Nodes where there is one. */
let lookupAttributes: object | undefined;

const resolve: ResolveHookSync = (specifier, context, nextResolve) => {
  const { parentURL, importAttributes, conditions } = context;
  // require() has no attributes, and needs nothing from us. An import with a type is no CommonJS.
  if (importAttributes === undefined || importAttributes?.type) return nextResolve(specifier, context);
  if (specifier === PROBE) {
    lookupAttributes = importAttributes;
    return { url: specifier, shortCircuit: true };
  }
  const isLookup = importAttributes === lookupAttributes || importAttributes === null;
  // `mock.module()` of node:test registers its hooks without the public function, and then looks the module up.
  // Where no look-up shows as one, that request at least has the frozen attributes of Node's own.
  if (isLookup || (!lookupAttributes && Object.isFrozen(importAttributes))) moveOutermost();
  if (isLookup) return nextResolve(specifier, context);
  const own = hooks.resolveOwn(specifier, parentURL);
  if (own) return 'url' in own ? own : nextResolve(specifier, { ...context, ...own });
  let work: Resolving<ResolveFnOutput> | undefined;
  try {
    const resolved = hooks.resolvedEarly(specifier, parentURL) ?? hooks.realAnswer(nextResolve(specifier, context));
    work = hooks.link(specifier, parentURL, resolved);
    if (!work) return resolved;
  } catch (error) {
    work = hooks.repair(specifier, parentURL, error);
  }
  hooks.graph.evalText ??= evalText();
  let step = work.next();
  while (!step.done) {
    const [asked, from] = step.value;
    let answer: ResolveFnOutput | undefined;
    try {
      answer = nextResolve(asked, { parentURL: from, conditions, importAttributes: {} });
    } catch {
      // Node meets the error itself, when it comes to that import.
    }
    step = work.next(answer);
  }
  return step.value;
};

const load: LoadHookSync = (url, context, nextLoad) => {
  if (!context.importAttributes) {
    const required = nextLoad(url, context);
    return required.format?.startsWith('module') ? hooks.noteLoaded(url, required) : required;
  }
  const generated = hooks.generatedAt(url, context);
  if (!generated) return hooks.loadKnown(url) ?? hooks.noteLoaded(url, nextLoad(url, context));
  const needed = hooks.loadNeededBy(generated, context);
  try {
    if (needed) hooks.keepEarlyLoad(needed[0], hooks.noteLoaded(needed[0], nextLoad(...needed)));
  } catch (error) {
    rethrowUnlessExpected(generated, error);
  }
  return hooks.loadGenerated(generated);
};

export const configureSyncHooks = (settings: Settings): void => hooks.configure(settings);

export function removeSyncHooks(): void {
  registration?.deregister();
  registration = undefined;
}

/** Registers the hooks, or registers them again. The last to be registered runs first. */
export function moveOutermost(): void {
  removeSyncHooks();
  registration = registerHooks({ resolve, load });
  if (!lookupAttributes && nodeHas('synchronousLinking')) chunks.resolveAsImport?.(PROBE);
}
