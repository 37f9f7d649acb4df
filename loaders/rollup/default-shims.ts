// Unwraps defaults in a build, by a shim between each importer that needs one and the CommonJS module.

import { dirname, isAbsolute, join, relative } from 'node:path';
import { takesNamespace } from '../../src/ast/requests.js';
import type { DefaultRule } from '../../src/ast/usage-types.js';
import { Importer } from '../../src/imports/importer.js';
import { debug } from '../../src/platform/diagnostics/log.js';
import { withSlashes } from '../../src/platform/fs/urls.js';
import type { Options } from '../../src/platform/options.js';
import { Files, resolveAsNode } from '../../src/resolve/files/files.js';
import { resolveFile } from '../../src/resolve/resolve-file.js';
import { isBareSpecifier } from '../../src/resolve/specifiers.js';
import {
  defaultShimSource,
  getsNodeDefault,
  mayTakeDefault,
  pickerId,
  WrappedDefaults,
} from '../../src/rewrite/default-shim.js';
import { replaceSpecifiers } from '../../src/rewrite/replace-specifiers.js';
import type { SourceEdit } from '../../src/text/edit/source-edit.js';
import { AS_REQUIRE, isRolldown, pathOfId } from './bundler.js';
import type { PluginContext, ResolvedId } from './types.js';

const PREFIX = '\0cjs-named:';

export const SHIM_ID = /cjs-named:/;
/** This form of a hook's filter is Rolldown's alone. Rollup 5 would let no virtual id through the common form. */
export const SHIM_FILTER = [{ kind: 'include', expr: { kind: 'id', pattern: SHIM_ID, params: { cleanUrl: false } } }];
/** Matches a default import, a namespace or an `import()` that may lead to CommonJS. */
export const MAY_IMPORT_DEFAULT =
  /\bimport\s*(?:\(|(?:[^\s{'"][^'";]*|\{[^}]*\bdefault\b[^}]*\}\s*from\s*)['"](?:[^.'"]|[^'"]*\.cjs['"]))/;

export class DefaultShims {
  private readonly root: string;
  private readonly rule: DefaultRule;
  private readonly wrapped: WrappedDefaults;
  /** Whether an import that is left to Node may be changed. */
  private readonly linksExternals: boolean;
  /** The key is an importer's directory and a specifier. */
  private readonly candidates = new Map<string, boolean>();
  private readonly sources = new Map<string, string>();

  constructor(root: string, options: Options, rule: DefaultRule, linksExternals: boolean) {
    this.root = root;
    this.rule = rule;
    this.wrapped = new WrappedDefaults(options, rule);
    this.linksExternals = linksExternals || rule !== 'safe';
  }

  /** Call this with each module's final source. The edit that it returns points the imports that need one at a shim. */
  async scanImporter(context: PluginContext, source: string, id: string): Promise<SourceEdit> {
    const isWorthScanning = !id.startsWith(PREFIX) && MAY_IMPORT_DEFAULT.test(source);
    const importer = new Importer(isWorthScanning ? source : '');
    const shims = new Map<string | undefined, string>();
    for (const specifier of new Set(importer.requests.filter(mayTakeDefault).map((request) => request.specifier))) {
      if (specifier === undefined || !this.isCandidate(specifier, id)) continue;
      const resolved = await context.resolve(specifier, id, AS_REQUIRE).catch(() => null);
      const actual = resolved?.external ? resolved : await context.resolve(specifier, id).catch(() => null);
      const shim =
        actual &&
        this.mayShim(context, importer, specifier, id, actual) &&
        this.shimFor(context, importer, specifier, actual);
      if (shim) shims.set(specifier, shim);
    }
    return replaceSpecifiers(source, importer.requests, shims);
  }

  resolve(specifier: string): string | undefined {
    return this.sources.has(specifier) ? specifier : undefined;
  }

  load(id: string): string | undefined {
    return this.sources.get(id);
  }

  /** Node's resolver is asked first, so that the other plugins are asked about no import that needs nothing. */
  private isCandidate(specifier: string, id: string): boolean {
    if (!isBareSpecifier(specifier) && !specifier.endsWith('.cjs')) return false;
    const from = isAbsolute(id) ? id : join(this.root, 'index.js');
    const key = `${dirname(from)}\0${specifier}`;
    if (!this.candidates.has(key)) {
      const path = resolveAsNode(specifier, from, 'import') ?? resolveAsNode(specifier, from, 'require');
      this.candidates.set(key, path === undefined || this.wrapped.mayBeIn(path));
    }
    return this.candidates.get(key) as boolean;
  }

  private mayShim(
    context: PluginContext,
    importer: Importer,
    specifier: string,
    id: string,
    { external }: ResolvedId,
  ): boolean {
    // The namespace of an external is completed in the finished chunk.
    if (external)
      return this.linksExternals && isBareSpecifier(specifier) && !importer.requestsFor(specifier).some(takesNamespace);
    // Rollup's plugin for CommonJS unwraps a default by itself, and so does Rolldown for most importers.
    return this.rule !== 'safe' || (isRolldown(context) && getsNodeDefault(id.split('?')[0]));
  }

  /** Returns undefined unless the import leads to CommonJS whose default the importer needs. */
  private shimFor(
    context: PluginContext,
    importer: Importer,
    specifier: string,
    { id, external }: ResolvedId,
  ): string | undefined {
    const path = pathOfId(id) ?? pathOfId(resolveFile(id, join(this.root, 'index.js'), new Files()).path ?? '');
    const picker = path === undefined ? undefined : this.wrapped.pickerFor(importer, specifier, path);
    if (path === undefined || picker === undefined) return undefined;
    debug?.(`${JSON.stringify(specifier)}: the default is unwrapped, by a shim`);
    const wrapped = external ? specifier : withSlashes(relative(this.root, path));
    // A bundler names the variable after the end of an id, and takes an extension there for a format.
    const shim = `${PREFIX}${pickerId(wrapped + picker)}/${wrapped.replace(/(?:\/index)?\.\w+$/, '').replaceAll('.', '_')}`;
    const access = !external && isRolldown(context) ? 'require' : 'default-import';
    this.sources.set(shim, defaultShimSource(external ? specifier : id, picker, access));
    return shim;
  }
}
