// dist/hooks.mjs: the hooks for `module.register`, which run on a thread of their own.
//
// They are registered again after each other hook, and Node cannot take the earlier copies out. The copy that
// first sees a request is the outermost, and the others pass it on.

import { readFileSync } from 'node:fs';
import { type LoadFnOutput, type LoadHook, Module, type ResolveFnOutput, type ResolveHook } from 'node:module';
import type { Resolving } from '../../../src/loader/reexports/star-exports.js';
import { Hooks, hooksURL, rethrowUnlessExpected, type Settings } from './hooks.js';
import { stayingAwake } from './keep-awake.js';

export interface ThreadSettings extends Settings {
  /** Hooks on the program's own thread have taken over, and these only finish what they began. */
  isRelieved?: boolean;
}

/** The program waits for us, so a registration that another hook holds up is given up. */
const MAX_REGISTER_MS = 2000;

class ThreadHooks {
  private readonly hooks = new Hooks(false);
  private isRelieved = false;
  /** For each request's context, the `next` of the outermost copy. */
  private readonly outermost = new WeakMap<object, unknown>();
  private readonly loading = new Map<string, Promise<unknown>>();
  private movingPastMocks: Promise<void> | undefined;
  private onRegistered: (() => void) | undefined;

  initialize(settings: ThreadSettings | undefined): void {
    if (settings) this.hooks.configure(settings);
    this.isRelieved = settings ? !!settings.isRelieved : this.isRelieved;
    this.onRegistered?.();
  }

  private isInnerCopy(context: object, next: unknown): boolean {
    if (!this.outermost.has(context)) this.outermost.set(context, next);
    return this.outermost.get(context) !== next;
  }

  readonly resolve: ResolveHook = async (specifier, context, nextResolve) => {
    const { hooks } = this;
    const { parentURL, importAttributes, conditions } = context;
    if (this.isInnerCopy(context, nextResolve) || importAttributes?.type) return nextResolve(specifier, context);
    if (importAttributes === null) {
      await this.movePastMocks();
      return nextResolve(specifier, context);
    }
    const own = hooks.resolveOwn(specifier, parentURL);
    if (own) return 'url' in own ? own : nextResolve(specifier, { ...context, ...own });
    if (this.isRelieved) return nextResolve(specifier, context);
    let work: Resolving<ResolveFnOutput>;
    try {
      const resolved = hooks.resolvedEarly(specifier, parentURL) ?? (await nextResolve(specifier, context));
      const linking = hooks.link(specifier, parentURL, resolved);
      if (!linking) return resolved;
      work = linking;
    } catch (error) {
      work = hooks.repair(specifier, parentURL, error);
    }
    let step = stayingAwake(() => work.next());
    while (!step.done) {
      const [asked, from] = step.value;
      let answer: ResolveFnOutput | undefined;
      try {
        answer = await nextResolve(asked, { parentURL: from, conditions, importAttributes: {} });
      } catch {
        // Node meets the error itself, when it comes to that import.
      }
      step = stayingAwake(() => work.next(answer));
    }
    return step.value;
  };

  /** `mock.module()` of node:test registers its hooks without the public function, and then makes this one look-up. */
  private movePastMocks(): Promise<void> {
    this.movingPastMocks ??= new Promise((resolve) => {
      this.onRegistered = resolve;
      setTimeout(resolve, MAX_REGISTER_MS).unref();
      Module.register(hooksURL());
    });
    return this.movingPastMocks;
  }

  /**
   * CommonJS that is given its source loses `require.cache` and `require.extensions`, so it is left without. But a
   * synchronous load hook needs the source, which it would have had if no hook had started this thread.
   */
  private withSourceIfNeeded(url: string, loaded: LoadFnOutput): LoadFnOutput {
    const isNeeded = this.isRelieved && loaded.format === 'commonjs' && loaded.source == null;
    return isNeeded ? { ...loaded, source: readFileSync(new URL(url)) } : loaded;
  }

  readonly load: LoadHook = async (url, context, nextLoad) => {
    const { hooks, loading } = this;
    if (this.isInnerCopy(context, nextLoad)) return nextLoad(url, context);
    const generated = hooks.generatedAt(url, context);
    const realURL = generated?.needsLoad ? generated.edge.target.url : url;
    // Node loads in parallel, and each module is to pass the other hooks once.
    while (loading.has(realURL)) await loading.get(realURL);
    const loadReal = async (...request: Parameters<typeof nextLoad>): Promise<LoadFnOutput> => {
      let finish = (): void => {};
      loading.set(
        realURL,
        new Promise<void>((resolve) => {
          finish = resolve;
        }),
      );
      try {
        const loaded = hooks.noteLoaded(realURL, this.withSourceIfNeeded(realURL, await nextLoad(...request)));
        if (generated) hooks.keepEarlyLoad(realURL, loaded);
        return loaded;
      } finally {
        loading.delete(realURL);
        finish();
      }
    };
    if (!generated) return hooks.loadKnown(url) ?? loadReal(url, context);
    const needed = hooks.loadNeededBy(generated, context);
    if (needed) await loadReal(...needed).catch((error) => rethrowUnlessExpected(generated, error));
    return stayingAwake(() => hooks.loadGenerated(generated));
  };
}

/** Another hook may load this file a second time under another URL, so the thread holds the one instance. */
const INSTANCE = Symbol.for('cjs-named.thread-hooks');

function instance(): ThreadHooks {
  if (!(INSTANCE in Module)) Object.defineProperty(Module, INSTANCE, { value: new ThreadHooks() });
  return Reflect.get(Module, INSTANCE);
}

export const initialize = (settings?: ThreadSettings): void => instance().initialize(settings);
export const resolve: ResolveHook = (...request) => instance().resolve(...request);
export const load: LoadHook = (...request) => instance().load(...request);
