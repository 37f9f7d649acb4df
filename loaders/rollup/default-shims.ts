// Applies `interop: 'auto'` in a build, by a shim between each importer that needs one and the CommonJS module.

import { isAbsolute, join, posix } from 'node:path';
import { Files, resolveAsNode } from '../../src/files/files.js';
import { Importer } from '../../src/importers/importer.js';
import { type DefaultUsage, takesNamespace } from '../../src/importers/statements/requests.js';
import { autoReadMode } from '../../src/plan/plan.js';
import { mayBePlainCommonJSPath } from '../../src/platform/fs/extensions.js';
import { isBareSpecifier } from '../../src/resolve/specifiers.js';
import { defaultShimSource, shimReaderSource, usageForShim } from '../../src/rewrite/default-shim.js';
import type { PluginContext } from './types.js';

const PREFIX = '\0cjs-named:';
const READER = `${PREFIX}reader`;

const keyOf = (importer: string | undefined, specifier: string | undefined): string =>
  JSON.stringify([importer, specifier]);

export class DefaultShims {
  /** This says how each importer uses the default of each specifier. */
  private readonly usages = new Map<string, DefaultUsage>();
  private readonly sources = new Map([[READER, shimReaderSource()]]);

  /** Call this with each module's final source, before its imports are resolved. */
  scanImporter(source: string, id: string): void {
    const importer = new Importer(source, 'javascript', true);
    for (const { specifier } of importer.requests) {
      const usage = usageForShim(importer, specifier);
      // A namespace from the shim would not be the module's own.
      if (usage && !importer.requestsFor(specifier).some(takesNamespace)) this.usages.set(keyOf(id, specifier), usage);
    }
  }

  /** Returns the id of a shim, if this import needs one. */
  async resolve(
    context: PluginContext,
    specifier: string,
    importer: string | undefined,
    root: string,
  ): Promise<string | undefined> {
    if (specifier === READER) return READER;
    const usage = this.usages.get(keyOf(importer, specifier));
    const resolved = usage && isBareSpecifier(specifier) && (await context.resolve(specifier, importer as string));
    if (!usage || !resolved) return undefined;
    const path = isAbsolute(resolved.id) ? resolved.id : resolveAsNode(resolved.id, join(root, 'index.js'), 'import');
    const isFile = path !== undefined && isAbsolute(path);
    if (!isFile || !mayBePlainCommonJSPath(path) || new Files().info(path).format !== 'commonjs') return undefined;
    // Importers with the same usage share a shim, by this id.
    const name = resolved.external ? specifier : posix.relative(root, resolved.id);
    const id = `${PREFIX}${name}:${Buffer.from(autoReadMode(usage)).toString('hex')}`;
    const real = resolved.external ? specifier : resolved.id;
    this.sources.set(id, defaultShimSource({ reader: READER, real }, usage, 'default-import'));
    return id;
  }

  load(id: string): string | undefined {
    return this.sources.get(id);
  }
}
