// Applies `interop: 'auto'` in a build, by a shim between each importer that needs one and the CommonJS module.

import { join, relative } from 'node:path';
import { type DefaultUsage, takesNamespace } from '../../src/ast/requests.js';
import { Files, resolveAsNode } from '../../src/files/files.js';
import { Importer } from '../../src/importers/importer.js';
import { autoReadMode } from '../../src/plan/plan.js';
import { withSlashes } from '../../src/platform/fs/urls.js';
import { isBareSpecifier } from '../../src/resolve/specifiers.js';
import { defaultShimSource, shimReaderSource, usageForShim } from '../../src/rewrite/default-shim.js';
import { replaceSpecifiers } from '../../src/rewrite/replace-specifiers.js';
import type { SourceEdit } from '../../src/rewrite/source-edit.js';
import { AS_REQUIRE, pathOfId } from './bundler.js';
import type { PluginContext, ResolvedId } from './types.js';

const PREFIX = '\0cjs-named:';
const READER = `${PREFIX}reader`;

const keyOf = (importer: string | undefined, specifier: string): string => JSON.stringify([importer, specifier]);

export class DefaultShims {
  private readonly root: string;
  /** This says how each importer uses the default of each specifier. */
  private readonly usages = new Map<string, DefaultUsage>();
  private readonly sources = new Map([[READER, shimReaderSource()]]);

  constructor(root: string) {
    this.root = root;
  }

  /**
   * Call this with each module's final source. No plugin is asked to resolve what the `external` option names, so the
   * edit that it returns points such an import at its shim.
   */
  async scanImporter(context: PluginContext, source: string, id: string): Promise<SourceEdit> {
    const importer = new Importer(source, 'javascript', true);
    const shimsOfExternals = new Map<string | undefined, string>();
    for (const { specifier = '' } of importer.requests) {
      this.usages.delete(keyOf(id, specifier));
      const usage = isBareSpecifier(specifier) ? usageForShim(importer, specifier) : undefined;
      // A namespace from the shim would not be the module's own.
      if (!usage || importer.requestsFor(specifier).some(takesNamespace)) continue;
      const resolved = await context.resolve(specifier, id, AS_REQUIRE).catch(() => null);
      const shim = resolved?.external ? this.shimFor(specifier, resolved, usage) : undefined;
      if (shim === undefined) this.usages.set(keyOf(id, specifier), usage);
      else shimsOfExternals.set(specifier, shim);
    }
    return replaceSpecifiers(source, importer.requests, shimsOfExternals);
  }

  /** Returns the id of a shim, if this import needs one. */
  async resolve(context: PluginContext, specifier: string, importer: string | undefined): Promise<string | undefined> {
    if (this.sources.has(specifier)) return specifier;
    const usage = this.usages.get(keyOf(importer, specifier));
    const resolved = usage && (await context.resolve(specifier, importer));
    return usage && resolved ? this.shimFor(specifier, resolved, usage) : undefined;
  }

  load(id: string): string | undefined {
    return this.sources.get(id);
  }

  /** Returns undefined unless the import leads to CommonJS. */
  private shimFor(specifier: string, { id, external }: ResolvedId, usage: DefaultUsage): string | undefined {
    const path = pathOfId(id) ?? pathOfId(resolveAsNode(id, join(this.root, 'index.js'), 'import') ?? '');
    if (path === undefined || !new Files().isPlainCommonJS(path)) return undefined;
    // Importers with the same usage share a shim, by this id.
    const name = external ? specifier : withSlashes(relative(this.root, path));
    const shim = `${PREFIX}${name}:${Buffer.from(autoReadMode(usage)).toString('hex')}`;
    this.sources.set(
      shim,
      defaultShimSource({ reader: READER, real: external ? specifier : id }, usage, 'default-import'),
    );
    return shim;
  }
}
