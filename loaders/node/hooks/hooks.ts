// Holds what the resolve and load hooks do, once, for both `module.registerHooks` and `module.register`.
//
// Ours are the outermost hooks. The hooks inside them see each import of the program once, and no virtual module.

import { readFileSync } from 'node:fs';
import type { LoadFnOutput, LoadHookContext, ResolveFnOutput } from 'node:module';
import { pathToFileURL } from 'node:url';
import { decodeSource, type Edge, ModuleGraph } from '../../../src/facades/graph/module-graph.js';
import type { HookSettings } from '../../../src/facades/graph/module-info.js';
import { Linker, mayNeedLinker } from '../../../src/facades/linker.js';
import type { Redirect } from '../../../src/facades/virtual/commonjs-facades.js';
import { logDecision } from '../../../src/facades/virtual/decisions.js';
import type { VirtualModule } from '../../../src/facades/virtual/virtual-modules.js';
import { saveBytecodeIfDue } from '../../../src/platform/cache/save-bytecode.js';
import { distPath } from '../../../src/platform/chunks/build.js';
import { withoutQuery } from '../../../src/platform/fs/urls.js';
import { isRunByCommonJSLoader } from '../../../src/platform/node/private-api.js';
import { nodeHas } from '../../../src/platform/node/versions.js';
import type { Options } from '../../../src/platform/options.js';
import type { Resolved, Resolving } from '../../../src/resolve/resolving.js';

/** These are plain data, as they may be sent to the hooks thread. */
export interface LoaderSettings {
  options: Options;
  /** This is the source of a program that is no file, if Node has it by now. */
  evalSource?: string;
  bytecode: 'off' | 'read' | 'read-write';
}

export interface ThreadSettings extends LoaderSettings {
  /** Whether our synchronous hooks have taken over, so that those on the hooks thread only finish what they began. */
  isSuperseded?: boolean;
}

/** A virtual module that has the real module's URL has this, and then its id, as its `type` attribute. */
const OWN_TYPE = 'cjs-named:';
/** No other hook knows this format, so one that is outside ours leaves our modules alone. */
const OWN_FORMAT = 'cjs-named';

const INCOMPLETE_SPECIFIER_CODES: unknown[] = ['ERR_MODULE_NOT_FOUND', 'ERR_UNSUPPORTED_DIR_IMPORT'];
const MISSING_ATTRIBUTE_CODES: unknown[] = ['ERR_IMPORT_ATTRIBUTE_MISSING', 'ERR_IMPORT_ASSERTION_TYPE_MISSING'];

const codeOf = (error: unknown): unknown => (error as { code?: unknown } | undefined)?.code;

/** Returns the URL of the module that we give to `module.register`. */
export const threadHooksURL = (): URL => pathToFileURL(distPath('hooks.mjs'));

/** Handles an error from loading the real module behind a virtual one. It is thrown on, unless that one repairs it. */
export function rethrowUnlessRepaired(module: VirtualModule, error: unknown): void {
  if (!module.repairsAttribute || !MISSING_ATTRIBUTE_CODES.includes(codeOf(error))) throw error;
  module.lacksAttribute = true;
}

const shortCircuit = (resolved: Resolved): ResolveFnOutput => ({ ...resolved, shortCircuit: true });

export class Hooks {
  readonly graph = new ModuleGraph();
  private readonly settings: HookSettings;
  private readonly isSync: boolean;
  private linker: Linker | undefined;
  /** We load a module before its facade, to see what it is. The result is kept here until Node asks for it. */
  private readonly earlyLoads = new Map<string, LoadFnOutput>();

  constructor(isSync: boolean, runtimeNames?: HookSettings['runtimeNames']) {
    this.isSync = isSync;
    this.settings = { options: {}, mayBeResolveCall: !isSync && nodeHas('synchronousLinking'), runtimeNames };
  }

  configure({ options, evalSource }: LoaderSettings): void {
    this.settings.options = options;
    this.graph.options = options;
    this.graph.evalSource = evalSource;
  }

  /**
   * Resolves what a virtual module imports, and returns undefined for any other importer. A result with only
   * `parentURL` means that the next hook is to resolve the specifier from that module.
   */
  resolveVirtual(
    specifier: string,
    parentURL: string | undefined,
  ): ResolveFnOutput | { parentURL: string } | undefined {
    const virtualModules = this.linker?.virtualModules;
    if (!virtualModules) return undefined;
    if (specifier === virtualModules.runtimeURL) return shortCircuit({ url: specifier, format: OWN_FORMAT });
    const imported = virtualModules.resolve(specifier);
    // A facade imports itself.
    if (imported?.keepsURL) return this.answerFor({ module: imported, keepsURL: true }, imported.edge);
    if (imported)
      return shortCircuit(imported.source ? { url: imported.url, format: OWN_FORMAT } : imported.edge.resolved);
    const edge = parentURL === undefined ? undefined : virtualModules.at(parentURL)?.edge;
    // A hook outside ours may try other specifiers first.
    return edge && (specifier === edge.specifier ? shortCircuit(edge.resolved) : { parentURL: edge.parent.url });
  }

  /** Returns what the next hook answered when we resolved this import ahead of Node, if we did. */
  resolvedEarly(specifier: string, parentURL: string | undefined): ResolveFnOutput | undefined {
    const resolved = this.linker && parentURL !== undefined ? this.graph.earlyAnswer(parentURL, specifier) : undefined;
    return resolved && shortCircuit(resolved);
  }

  /** Below `require()`, Node 22 caches our answer and gives it back as its own. This turns it into the real one again. */
  withoutRedirect(resolved: ResolveFnOutput): ResolveFnOutput {
    const module = this.linker?.virtualModules.at(resolved.url);
    return module ? shortCircuit(module.edge.resolved) : resolved;
  }

  /** Whether a call may come from `import.meta.resolve()`, by the importer's source. A first static import does not. */
  mayComeFromResolveCall(specifier: string, parentURL: string | undefined): boolean {
    if (parentURL === undefined || this.linker?.virtualModules.at(parentURL)) return false;
    const parent = this.graph.nodeAt(parentURL);
    const importer = this.graph.importerOf(parent);
    if (!importer?.mayCallResolve) return false;
    const wasResolved = parent.edges?.get(specifier)?.isEarly === false;
    return wasResolved || importer.requestsFor(specifier).every(({ isDynamic }) => isDynamic);
  }

  /** Records an import that the next hook has resolved. If it may need us, returns the work that leads to our answer. */
  link(
    specifier: string,
    parentURL: string | undefined,
    resolved: ResolveFnOutput,
  ): Resolving<ResolveFnOutput> | undefined {
    const { graph } = this;
    if (parentURL === undefined) graph.recordEntry(resolved.url);
    // The callers have passed on an import that was written with a `type`. Here, another hook has added one.
    if (parentURL === undefined || resolved.format === 'builtin' || resolved.importAttributes?.type) return undefined;
    const edge = graph.recordResolve(parentURL, specifier, resolved);
    return mayNeedLinker(edge, graph) ? this.linkEdge(edge, resolved) : undefined;
  }

  /** Returns the work for an import that the next hook has refused. It throws that `error`, unless a repair succeeds. */
  *repair(specifier: string, parentURL: string | undefined, error: unknown): Resolving<ResolveFnOutput> {
    if (parentURL === undefined || !INCOMPLETE_SPECIFIER_CODES.includes(codeOf(error))) throw error;
    const resolved = yield* this.ensureLinker().repairs.resolveIncomplete(specifier, parentURL);
    if (!resolved) throw error;
    const work = this.link(specifier, parentURL, resolved);
    return work ? yield* work : shortCircuit(resolved);
  }

  private ensureLinker(): Linker {
    this.linker ??= new Linker(this.graph, this.settings, this.isSync ? '' : 't');
    return this.linker;
  }

  /** If anything goes wrong in our own code, the import is left to Node. */
  private *linkEdge(edge: Edge, resolved: ResolveFnOutput): Resolving<ResolveFnOutput> {
    try {
      const redirect = yield* this.ensureLinker().link(edge);
      return redirect ? this.answerFor(redirect, edge) : shortCircuit(resolved);
    } catch (error) {
      logDecision(edge, `left to Node after ${error}`);
      return shortCircuit(resolved);
    } finally {
      saveBytecodeIfDue();
    }
  }

  private answerFor({ module, keepsURL }: Redirect, { resolved, parent }: Edge): ResolveFnOutput {
    if (keepsURL) return shortCircuit({ ...resolved, importAttributes: { type: OWN_TYPE + module.id } });
    // The call may come from `mock.module()` of node:test, which refuses a format that it does not know.
    const format = this.settings.mayBeResolveCall && parent.importer?.mayCallResolve ? 'module' : OWN_FORMAT;
    return shortCircuit({ url: module.url, format });
  }

  /** Returns the virtual module that a call of the load hook asks for, if it asks for one. */
  virtualModuleAt(url: string, { importAttributes }: LoadHookContext): VirtualModule | undefined {
    const type = importAttributes?.type;
    const virtualModules = this.linker?.virtualModules;
    return type?.startsWith(OWN_TYPE) ? virtualModules?.withId(type.slice(OWN_TYPE.length)) : virtualModules?.at(url);
  }

  /** Returns the arguments for `nextLoad`, if the real module has to be loaded before a virtual one can be written. */
  loadNeededBy(module: VirtualModule, context: LoadHookContext): [string, LoadHookContext] | undefined {
    const { target, resolved } = module.edge;
    if (!module.needsLoad || (target.format !== undefined && !module.repairsAttribute)) return undefined;
    const { type: _ownType, ...otherAttributes } = context.importAttributes ?? {};
    const importAttributes = resolved.importAttributes ?? otherAttributes;
    return [resolved.url, { ...context, format: resolved.format, importAttributes }];
  }

  loadVirtual(module: VirtualModule): LoadFnOutput {
    const source = module.source?.();
    saveBytecodeIfDue();
    return { format: 'module', source, shortCircuit: true };
  }

  /** Answers for dist/runtime.mjs, and for a module that we have loaded early. */
  loadKnown(url: string): LoadFnOutput | undefined {
    if (!this.linker) return undefined;
    if (withoutQuery(url) === this.linker.virtualModules.runtimeURL)
      return { format: 'module', source: readFileSync(distPath('runtime.mjs')), shortCircuit: true };
    const loaded = this.earlyLoads.get(url);
    this.earlyLoads.delete(url);
    return loaded && { ...loaded, shortCircuit: true };
  }

  keepEarlyLoad(url: string, loaded: LoadFnOutput): void {
    // Node gives CommonJS another `require` if its source comes from the hooks thread, and notes that only as the source
    // passes through. So such a module has to be loaded a second time.
    const isSupplied = (): boolean => !!this.linker?.modules.hasSuppliedSource(this.graph.nodeAt(url));
    const mustLoadAgain = this.isSync && loaded.format?.startsWith('commonjs') && isSupplied();
    if (!mustLoadAgain) this.earlyLoads.set(url, loaded);
  }

  /** Records what the next load hook has answered, and returns our own answer. */
  recordLoad(url: string, given: LoadFnOutput): LoadFnOutput {
    const { format } = given;
    if (!format || format === 'builtin') return given;
    const loaded = format === 'module' && url.includes('?') ? this.withStarInWrapper(url, given) : given;
    const isCommonJS = format.startsWith('commonjs');
    const source = isCommonJS || format.startsWith('module') ? (loaded.source ?? undefined) : undefined;
    // The hooks thread transfers the bytes to the program's thread, which would leave us an empty buffer.
    const node = this.graph.recordLoad(
      url,
      format,
      source === undefined || this.isSync ? source : decodeSource(source),
    );
    // CommonJS with a source from a hook is run by the ES module loader, which sends its `require()` through the hooks.
    if (isCommonJS && source !== undefined && !(this.isSync && nodeHas('synchronousLinking')))
      node.requiresByImport ||= !isRunByCommonJSLoader(loaded);
    return loaded;
  }

  /** Another hook's wrapper of a barrel lists the names that this hook found. An `export *` lets ours through too. */
  private withStarInWrapper(url: string, loaded: LoadFnOutput): LoadFnOutput {
    const file = withoutQuery(url);
    const source = decodeSource(loaded.source ?? '');
    const specifier = JSON.stringify(file);
    if (!source.includes(specifier) || !this.graph.mayHaveStars(this.graph.nodeAt(file))) return loaded;
    return { ...loaded, source: `${source}\n;export * from ${specifier};` };
  }
}
