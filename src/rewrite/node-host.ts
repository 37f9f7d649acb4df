// Describes plain Node as the host of a source that we rewrite: a bundle's output, or a required ES module.

import type { HostContext } from '../export-list/index.js';
import { nodeStarNames } from '../export-list/node-names.js';
import { CommonJSModule, type HostCapabilities } from '../plan/commonjs-module.js';
import type { ModuleInfo } from '../plan/plan.js';
import { mayBePlainCommonJSPath } from '../platform/fs/extensions.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import type { Options } from '../platform/options.js';
import { Files, type Resolver, resolveAsNode } from '../resolve/files/files.js';
import type { RewritingHost } from './plan-edits.js';

/** A bundle may run on any Node, and an import is not edited for the "module.exports" key alone. */
export const BUNDLE_CAPABILITIES: HostCapabilities = {
  findsNodeNames: true,
  hasModuleExportsKey: true,
  isEdited: true,
};

/** Keeps what is known about each CommonJS file, for all the importers that one host is made for. */
export class NodeHosts {
  private readonly options: Options;
  private readonly capabilities: HostCapabilities;
  private readonly context: HostContext;
  private readonly modules = new Map<string, ModuleInfo | undefined>();

  constructor(options: Options, capabilities: HostCapabilities, context: HostContext = {}) {
    this.options = options;
    this.capabilities = capabilities;
    this.context = context;
  }

  /** Returns the host for the importer at `path`. `fileOf` returns the file that one of its specifiers leads to. */
  hostFor(path: string, fileOf: (specifier: string) => string | undefined): RewritingHost {
    const resolver: Resolver = (specifier, from, kind) =>
      (from === path ? fileOf(specifier) : undefined) ?? resolveAsNode(specifier, from, kind);
    return {
      isInstalled: isInNodeModules(path),
      addsModuleExports: false,
      listsKeys: false,
      isBundle: true,
      editsCalls: true,
      moduleFor: (specifier) => this.commonJSAt(fileOf(specifier)),
      starNames: (specifiers) => nodeStarNames(specifiers, path, new Files(resolver)),
    };
  }

  commonJSAt(file: string | undefined): ModuleInfo | undefined {
    if (file === undefined || file.startsWith('node:') || !mayBePlainCommonJSPath(file)) return undefined;
    if (!this.modules.has(file)) {
      const module = new CommonJSModule(file, this.options, this.context);
      this.modules.set(file, module.lexerResult.format === 'commonjs' ? module.infoFor(this.capabilities) : undefined);
    }
    return this.modules.get(file);
  }
}
