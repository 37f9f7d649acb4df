// What the resolve and load hooks do, once, for `registerHooks` and for `module.register`.
//
// The hooks inside ours see each import of the program once, and no generated module: we answer for those ourselves.

import { readFileSync } from 'node:fs';
import type { LoadFnOutput, LoadHookContext, ResolveFnOutput } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { VirtualModule } from '../../../src/loader/facades/virtual-modules.js';
import {
  type Edge,
  ModuleGraph,
  mayBeCommonJS,
  type Resolved,
  textOf,
  withoutQuery,
} from '../../../src/loader/graph/module-graph.js';
import type { HookSettings } from '../../../src/loader/graph/module-info.js';
import type { Link } from '../../../src/loader/linker.js';
import { Linker } from '../../../src/loader/linker.js';
import type { Resolving } from '../../../src/loader/reexports/star-exports.js';
import { saveBytecode } from '../../../src/platform/cache/bytecode.js';
import { chunks, distPath } from '../../../src/platform/chunks/build.js';
import { debug } from '../../../src/platform/diagnostics/log.js';
import { nodeHas } from '../../../src/platform/node/versions.js';
import type { Options } from '../../../src/platform/options.js';

export interface Settings {
  options: Options;
  /** The text of a program that is no file, where Node has it by now. */
  evalText?: string;
  /** The usual cache folder, where an earlier start has made it. Only then is anything kept for a faster start. */
  warmCache?: string;
}

/** Prefixes the id of a generated module that has the real module's URL. */
const OWN_TYPE = 'cjs-named:';
/** A format that no other hook knows, so that one outside ours leaves our modules alone. */
const OWN_FORMAT = 'cjs-named';

/** The module that `module.register` is given. */
export const hooksURL = (): URL => pathToFileURL(distPath('hooks.mjs'));

const MENDABLE_ERRORS: unknown[] = ['ERR_MODULE_NOT_FOUND', 'ERR_UNSUPPORTED_DIR_IMPORT'];

/** Lets an error of a load come through, unless it is the one for which a generated module has a repair. */
export function rethrowUnlessExpected(generated: VirtualModule, error: unknown): void {
  if (
    !generated.expectsRefusal ||
    !/^ERR_IMPORT_(?:ATTRIBUTE|ASSERTION_TYPE)_MISSING$/.test(String((error as { code?: string }).code))
  )
    throw error;
  generated.wasRefused = true;
}

const answerWith = (resolved: Resolved): ResolveFnOutput => ({ ...resolved, shortCircuit: true });

export class Hooks {
  readonly graph = new ModuleGraph();
  private readonly settings: HookSettings;
  private readonly isSync: boolean;
  private linker: Linker | undefined;
  /** Loads that we made to see what a module is, each kept until Node asks for it. */
  private readonly earlyLoads = new Map<string, LoadFnOutput>();

  constructor(isSync: boolean, runtimeNames?: HookSettings['runtimeNames']) {
    this.isSync = isSync;
    this.settings = { options: {}, mayShowInLookUp: !isSync && nodeHas('synchronousLinking'), runtimeNames };
  }

  configure({ options, evalText, warmCache }: Settings): void {
    this.settings.options = options;
    chunks.onStep = warmCache ? () => chunks.compiled.size > 0 && saveBytecode() : undefined;
    this.graph.evalText = evalText;
    this.graph.followsDefaults = options.interop === 'auto';
  }

  /** Answers for what a generated module imports; or gives the importer from which the next hook is to resolve it. */
  resolveOwn(specifier: string, parentURL: string | undefined): ResolveFnOutput | { parentURL: string } | undefined {
    const generated = this.linker?.generated;
    if (!generated) return undefined;
    if (specifier === generated.runtimeURL) return answerWith({ url: specifier, format: OWN_FORMAT });
    const asked = generated.askedFor(specifier);
    if (asked?.source) return answerWith({ url: asked.url, format: OWN_FORMAT });
    if (asked) return answerWith(asked.edge.resolved);
    const edge = parentURL === undefined ? undefined : generated.at(parentURL)?.edge;
    // A hook outside ours may try other specifiers first.
    return edge && (specifier === edge.specifier ? answerWith(edge.resolved) : { parentURL: edge.parent.url });
  }

  /** The answer that the hooks inside ours have given already, when we asked ahead of Node. */
  resolvedEarly(specifier: string, parentURL: string | undefined): ResolveFnOutput | undefined {
    const resolved = this.linker && parentURL !== undefined ? this.graph.earlyAnswer(parentURL, specifier) : undefined;
    return resolved && answerWith(resolved);
  }

  /** Below `require()`, Node 22 keeps our answer, and gives it back as its own. */
  realAnswer(resolved: ResolveFnOutput): ResolveFnOutput {
    const generated = this.linker?.generated.at(resolved.url);
    return generated ? answerWith(generated.edge.resolved) : resolved;
  }

  /** Notes an import. Where it may need us, returns the work that leads to its answer. */
  link(
    specifier: string,
    parentURL: string | undefined,
    resolved: ResolveFnOutput,
  ): Resolving<ResolveFnOutput> | undefined {
    const { graph } = this;
    if (parentURL === undefined) graph.noteEntry(resolved.url);
    if (parentURL === undefined || resolved.format === 'builtin' || resolved.importAttributes?.type) return undefined;
    const edge = graph.noteRequest(parentURL, specifier, resolved);
    const mayNeedUs =
      mayBeCommonJS(resolved) ||
      resolved.format === 'json' ||
      (edge.target.origin !== edge && graph.mayHaveStars(edge.target));
    return mayNeedUs ? this.linkEdge(edge, resolved) : undefined;
  }

  private loadLinker(): Linker {
    this.linker ??= new Linker(this.graph, this.settings, this.isSync ? '' : 't');
    return this.linker;
  }

  /** The work for an import that the next hook has refused. It throws that error, unless a second try succeeds. */
  *repair(specifier: string, parentURL: string | undefined, error: unknown): Resolving<ResolveFnOutput> {
    const isMendable =
      parentURL !== undefined && MENDABLE_ERRORS.includes((error as { code?: string } | undefined)?.code);
    const resolved = isMendable ? yield* this.loadLinker().repairs.complete(specifier, parentURL) : undefined;
    if (!resolved) throw error;
    const work = this.link(specifier, parentURL, resolved);
    return work ? yield* work : answerWith(resolved);
  }

  private *linkEdge(edge: Edge, resolved: ResolveFnOutput): Resolving<ResolveFnOutput> {
    try {
      const link = yield* this.loadLinker().link(edge);
      return link ? this.answerFor(link, edge) : answerWith(resolved);
    } catch (error) {
      debug?.(`${JSON.stringify(edge.specifier)} in ${edge.parent.url}: left to Node after ${error}`);
      return answerWith(resolved);
    } finally {
      chunks.onStep?.();
    }
  }

  private answerFor({ generated, keepsURL }: Link, { resolved, parent }: Edge): ResolveFnOutput {
    if (keepsURL) return answerWith({ ...resolved, importAttributes: { type: OWN_TYPE + generated.id } });
    // `mock.module()` refuses a format that it does not know.
    const format = this.settings.mayShowInLookUp && parent.importer?.mayCallResolve ? 'module' : OWN_FORMAT;
    return answerWith({ url: generated.url, format });
  }

  generatedAt(url: string, { importAttributes }: LoadHookContext): VirtualModule | undefined {
    const type = importAttributes?.type;
    const generated = this.linker?.generated;
    return type?.startsWith(OWN_TYPE) ? generated?.withId(type.slice(OWN_TYPE.length)) : generated?.at(url);
  }

  /** The real module that has to be loaded before the text of a generated one can be made. */
  loadNeededBy(
    { needsLoad, expectsRefusal, edge }: VirtualModule,
    context: LoadHookContext,
  ): [string, LoadHookContext] | undefined {
    if (!needsLoad || (edge.target.format !== undefined && !expectsRefusal)) return undefined;
    const { type: _ours, ...importAttributes } = context.importAttributes ?? {};
    const { url, format } = edge.resolved;
    return [url, { ...context, format, importAttributes: edge.resolved.importAttributes ?? importAttributes }];
  }

  loadGenerated({ source }: VirtualModule): LoadFnOutput {
    const text = source?.();
    chunks.onStep?.();
    return { format: 'module', source: text, shortCircuit: true };
  }

  /** The runtime, or a module that was loaded early. */
  loadKnown(url: string): LoadFnOutput | undefined {
    if (!this.linker) return undefined;
    if (withoutQuery(url) === this.linker.generated.runtimeURL)
      return { format: 'module', source: readFileSync(distPath('runtime.mjs')), shortCircuit: true };
    const loaded = this.earlyLoads.get(url);
    return this.earlyLoads.delete(url) ? { ...(loaded as LoadFnOutput), shortCircuit: true } : undefined;
  }

  keepEarlyLoad(url: string, loaded: LoadFnOutput): void {
    // Node gives CommonJS another `require` if its source comes from the hooks thread, and notes that only as it passes.
    const isPassedAgain =
      this.isSync && loaded.format?.startsWith('commonjs') && this.linker?.modules.isSupplied(this.graph.nodeAt(url));
    if (!isPassedAgain) this.earlyLoads.set(url, loaded);
  }

  noteLoaded(url: string, given: LoadFnOutput): LoadFnOutput {
    const { format } = given;
    if (!format || format === 'builtin') return given;
    const loaded = format === 'module' && url.includes('?') ? this.withWrappedStars(url, given) : given;
    const source =
      format.startsWith('module') || format.startsWith('commonjs') ? (loaded.source ?? undefined) : undefined;
    // The bytes that the hooks thread hands over leave it an empty buffer.
    const node = this.graph.noteLoad(url, format, source === undefined || this.isSync ? source : textOf(source));
    if (source !== undefined && format.startsWith('commonjs') && !(this.isSync && nodeHas('synchronousLinking')))
      node.requiresByImport ||= !Reflect.get(loaded, 'shouldBeReloadedByCJSLoader');
    return loaded;
  }

  /** Another hook's wrapper of a barrel has the names that this hook found, and has to pass on ours too. */
  private withWrappedStars(url: string, loaded: LoadFnOutput): LoadFnOutput {
    const file = withoutQuery(url);
    const text = textOf(loaded.source ?? '');
    const specifier = JSON.stringify(file);
    if (!text.includes(specifier) || !this.graph.mayHaveStars(this.graph.nodeAt(file))) return loaded;
    return { ...loaded, source: `${text}\n;export * from ${specifier};` };
  }
}
