// In Jest's ESM mode, this gives an `import()` of CommonJS the names that Jest misses. The call itself is not edited:
// we exchange the module that Jest answers it with.

import { SyntheticModule, type Module as VMModule } from 'node:vm';
import type { DefaultRule } from '../../src/ast/usage-types.js';
import { Importer } from '../../src/imports/importer.js';
import { defaultRuleOf, usageOf } from '../../src/plan/import-usage.js';
import { isInNodeModules } from '../../src/platform/fs/packages.js';
import { namespaceNeeds } from '../../src/rewrite/plan-edits.js';
import { hasSameMembers } from '../../src/runtime/reader.js';
import type { Namespace } from '../../src/runtime/values/read-export.js';
import type { ESMLoader } from '../internals/jest-types.js';
import { override } from '../internals/patch.js';
import { urlAsPath } from '../sandbox/resolution.js';
import type { LoadedFile, Sandbox } from '../sandbox/sandbox.js';
import type { ImportedCommonJS } from './imported-commonjs.js';
import { syntheticModule } from './synthetic-module.js';

type ImportCallSite = [specifier: string, from: string];

export class DynamicImports {
  private readonly sandbox: Sandbox;
  private readonly commonJS: ImportedCommonJS;
  /** This has, for each of Jest's modules, the imports that have led to it, and that may be a statement or a call. */
  private readonly sites = new WeakMap<VMModule, Map<string, ImportCallSite>>();
  /** This has, for each of Jest's modules, ours with their members. So two calls that need the same get the same. */
  private readonly widened = new WeakMap<VMModule, [Namespace, Promise<VMModule>][]>();
  /** This has the modules that stand in for those which Jest failed on, by Jest's error, which it may throw again. */
  private readonly rescued = new WeakMap<object, Promise<VMModule>>();
  private readonly standIns = new WeakSet<VMModule>();
  private readonly importers = new WeakMap<LoadedFile, Importer>();

  constructor(sandbox: Sandbox, commonJS: ImportedCommonJS) {
    this.sandbox = sandbox;
    this.commonJS = commonJS;
  }

  install(loader: ESMLoader): void {
    const evaluateAsJest = loader.linkAndEvaluateModule.bind(loader);
    override(loader, 'resolveModule', (resolveModule) => (specifier, from, context) => {
      const { count } = this.commonJS;
      return resolveModule(specifier, from, context)
        .then((module) =>
          module?.status === 'errored' && module instanceof SyntheticModule ? Promise.reject(module.error) : module,
        )
        .catch((error) => this.rescue(error, [specifier, from], context, count))
        .then((module) => {
          if (!(module instanceof SyntheticModule)) return module;
          if (!this.isSureToBeCall([specifier, from])) return this.noteSite(module, [specifier, from]);
          return evaluateAsJest(module).then(() =>
            this.widen(module, [[specifier, from]], defaultRuleOf(this.sandbox.options)),
          );
        });
    });
    override(loader, 'linkAndEvaluateModule', (evaluate) => (module) => {
      const sites = this.sites.get(module);
      // Jest does not say which of these sites it answers, so no default is picked for any.
      return sites ? evaluate(module).then(() => this.widen(module, [...sites.values()])) : evaluate(module);
    });
  }

  /**
   * Jest can fail on a CommonJS module that has run well: on one that its lexer cannot read, whose `module.exports` is
   * null, or that has a getter which throws. We then make the module ourselves.
   */
  private async rescue(
    error: unknown,
    [specifier, from]: ImportCallSite,
    context: object,
    count: number,
  ): Promise<VMModule> {
    const known = this.rescued.get(error as object);
    if (known) return known;
    const name = urlAsPath(specifier);
    const path = count < this.commonJS.count ? this.sandbox.resolution.resolve(name, from, 'import') : undefined;
    const imported = path === undefined ? undefined : this.commonJS.importedSince(path, count);
    if (path === undefined || !imported) throw error;
    const module = syntheticModule({ default: imported.exported }, path, context);
    if (Object(error) === error) this.rescued.set(error as object, module);
    this.standIns.add(await module);
    return module;
  }

  private importerAt(path: string): Importer | undefined {
    const file = this.sandbox.files.get(path);
    if (file && !this.importers.has(file)) this.importers.set(file, new Importer(file.edited.code));
    return file && this.importers.get(file);
  }

  /** Jest resolves a statement and an `import()` alike, so this goes by the importer's source. */
  private isSureToBeCall([specifier, from]: ImportCallSite): boolean {
    return !!this.importerAt(from)
      ?.requestsFor(specifier)
      .every(({ isDynamic }) => isDynamic);
  }

  private noteSite(module: VMModule, site: ImportCallSite): VMModule {
    this.sites.set(module, (this.sites.get(module) ?? new Map()).set(site.join('\0'), site));
    return module;
  }

  private widen(module: VMModule, sites: ImportCallSite[], defaultRule?: DefaultRule): VMModule | Promise<VMModule> {
    const own = module.namespace as Namespace;
    if (!this.commonJS.isNamespaceOf(module.identifier, own)) return module;
    let namespace = own;
    for (const site of sites) namespace = this.namespaceFor(site, module, namespace, defaultRule);
    if (namespace === own) return module;
    const known = this.widened.get(module) ?? [];
    const same = known.find(([earlier]) => hasSameMembers(earlier, namespace));
    if (same) return same[1];
    const made = syntheticModule(namespace, module.identifier, module.context);
    this.widened.set(module, [...known, [namespace, made]]);
    return made;
  }

  /** Returns the namespace with what the `import()` calls of one file need of it. */
  private namespaceFor(
    [specifier, from]: ImportCallSite,
    module: VMModule,
    namespace: Namespace,
    defaultRule?: DefaultRule,
  ): Namespace {
    const { options, capabilities } = this.sandbox;
    const importer = this.importerAt(from);
    if (!importer) return namespace;
    const named = importer.requestsFor(specifier).filter(({ isDynamic }) => isDynamic);
    const usage = usageOf(importer, [...named, ...importer.requestsFor(undefined)], {
      isInstalled: isInNodeModules(from),
      defaultRule,
    });
    const host = { listsKeys: capabilities.findsRuntimeKeys && !this.standIns.has(module), addsModuleExports: true };
    const needs = namespaceNeeds(
      usage,
      {
        path: module.identifier,
        isDetected: (name) => name in namespace,
        mayWrapDefault: () => '__esModule' in Object(namespace.default),
      },
      host,
      options,
    );
    // A module has no hidden keys, so it gets this one for a file that may ask for it.
    if (needs?.moduleExportsKey === 'hidden')
      needs.moduleExportsKey = importer.mentions('isCJSModule') ? 'listed' : undefined;
    return needs ? this.commonJS.namespace(namespace, needs) : namespace;
  }
}
