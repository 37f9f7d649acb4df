// The hooks for `module.register`, which run on a thread of their own.
//
// They are registered again after each other tool's, and Node cannot take the earlier copies out. The copy that sees a
// call first is the outermost, and the others only pass it on.

import { readFileSync } from 'node:fs';
import { type LoadFnOutput, type LoadHook, Module, type ResolveFnOutput, type ResolveHook } from 'node:module';
import { REQUIRED_PREFIX } from '../../../../src/facades/graph/module-graph.js';
import { type Resolving, runResolvingAsync } from '../../../../src/resolve/resolving.js';
import { Hooks, rethrowUnlessRepaired, type ThreadSettings, threadHooksURL } from '../hooks.js';
import { keepAwakeAfter } from './keep-awake.js';

type NextLoad = Parameters<LoadHook>[2];

/** The program waits for us, so a registration that another hook holds up is given up after this time. */
const MAX_REGISTER_MS = 2000;

class ThreadHooks {
  private readonly hooks = new Hooks(false);
  private isSuperseded = false;
  /** Node passes one context through the whole chain. This has, for each, the `next` of the outermost copy. */
  private readonly outermostNext = new WeakMap<object, unknown>();
  /** This has a promise for the end of each load that is under way, by its URL. */
  private readonly runningLoads = new Map<string, Promise<unknown>>();
  private registeredAfterMocks: Promise<void> | undefined;
  private onRegistered: (() => void) | undefined;

  initialize(settings: ThreadSettings | undefined): void {
    if (settings) {
      this.hooks.configure(settings);
      this.isSuperseded = !!settings.isSuperseded;
    }
    this.onRegistered?.();
  }

  private isInnerCopy(context: object, next: unknown): boolean {
    if (!this.outermostNext.has(context)) this.outermostNext.set(context, next);
    return this.outermostNext.get(context) !== next;
  }

  readonly resolve: ResolveHook = async (specifier, context, nextResolve) => {
    const { hooks } = this;
    const { parentURL, importAttributes, conditions } = context;
    if (this.isInnerCopy(context, nextResolve) || importAttributes?.type) return nextResolve(specifier, context);
    if (specifier.startsWith(REQUIRED_PREFIX)) {
      hooks.graph.nodeAt(specifier.slice(REQUIRED_PREFIX.length)).origin ??= 'required';
      return { url: specifier, shortCircuit: true };
    }
    if (importAttributes === null) {
      await this.registerAfterMocks();
      return nextResolve(specifier, context);
    }
    const virtual = hooks.resolveVirtual(specifier, parentURL);
    if (virtual) return 'url' in virtual ? virtual : nextResolve(specifier, { ...context, ...virtual });
    if (this.isSuperseded) return nextResolve(specifier, context);
    let work: Resolving<ResolveFnOutput>;
    try {
      const resolved = hooks.resolvedEarly(specifier, parentURL) ?? (await nextResolve(specifier, context));
      const linking = hooks.link(specifier, parentURL, resolved);
      if (!linking) return resolved;
      work = linking;
    } catch (error) {
      work = hooks.repair(specifier, parentURL, error);
    }
    return runResolvingAsync({ next: (resolved) => keepAwakeAfter(() => work.next(resolved)) }, async (other, from) =>
      nextResolve(other, { parentURL: from, conditions, importAttributes: {} }),
    );
  };

  /**
   * `mock.module()` of node:test registers its hooks without the public function, so install.ts does not see that.
   * It then resolves the module with `null` as the attributes, which is our cue to become the outermost again.
   */
  private registerAfterMocks(): Promise<void> {
    this.registeredAfterMocks ??= new Promise((resolve) => {
      this.onRegistered = resolve;
      setTimeout(resolve, MAX_REGISTER_MS).unref();
      Module.register(threadHooksURL());
    });
    return this.registeredAfterMocks;
  }

  readonly load: LoadHook = async (url, context, nextLoad) => {
    const { hooks, runningLoads } = this;
    if (this.isInnerCopy(context, nextLoad)) return nextLoad(url, context);
    const virtual = hooks.virtualModuleAt(url, context);
    const realURL = virtual?.needsLoad ? virtual.edge.target.url : url;
    // Node loads in parallel, and each module is to pass the other hooks only once.
    while (runningLoads.has(realURL)) await runningLoads.get(realURL);
    if (!virtual) return hooks.loadKnown(url) ?? this.loadReal(nextLoad, [url, context], false);
    const needed = hooks.loadNeededBy(virtual, context);
    if (needed) await this.loadReal(nextLoad, needed, true).catch((error) => rethrowUnlessRepaired(virtual, error));
    return keepAwakeAfter(() => hooks.loadVirtual(virtual));
  };

  /** Loads a real module through the next hook, and records it. `isEarly` says that Node has yet to ask for it. */
  private async loadReal(nextLoad: NextLoad, request: Parameters<NextLoad>, isEarly: boolean): Promise<LoadFnOutput> {
    const [url] = request;
    let finish = (): void => {};
    const finished = new Promise<void>((resolve) => {
      finish = resolve;
    });
    this.runningLoads.set(url, finished);
    try {
      const loaded = this.hooks.recordLoad(url, this.withSourceIfNeeded(url, await nextLoad(...request)));
      if (isEarly) this.hooks.keepEarlyLoad(url, loaded);
      return loaded;
    } finally {
      this.runningLoads.delete(url);
      finish();
    }
  }

  /**
   * CommonJS that is given its source loses `require.cache` and `require.extensions`, so it is left without. But a
   * synchronous load hook needs the source, which it would have had if we had not started this thread.
   */
  private withSourceIfNeeded(url: string, loaded: LoadFnOutput): LoadFnOutput {
    const isNeeded = this.isSuperseded && loaded.format === 'commonjs' && loaded.source == null;
    return isNeeded ? { ...loaded, source: readFileSync(new URL(url)) } : loaded;
  }
}

const INSTANCE = Symbol.for('cjs-named.thread-hooks');

/** Another hook may load our module a second time under another URL, so the one instance is kept on the thread. */
export function threadHooks(): ThreadHooks {
  if (!(INSTANCE in Module)) Object.defineProperty(Module, INSTANCE, { value: new ThreadHooks() });
  return Reflect.get(Module, INSTANCE);
}
