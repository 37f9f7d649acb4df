// Code that a bundler hands to Node: its imports of the CommonJS packages that it left external get their names.

import { nodeStarNames } from '../export-list/node-names.js';
import { Files, type Resolver, resolveAsNode } from '../files/files.js';
import type { Importer } from '../importers/importer.js';
import { CommonJSModule, type HostCapabilities } from '../plan/commonjs-module.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import type { Options } from '../platform/options.js';
import { isSubpath } from '../resolve/complete-specifier.js';
import { resolveFile } from '../resolve/resolve-file.js';
import { type EditSettings, editImports, isEdited } from './apply-edits.js';
import { planImportEdits, type RewritingHost } from './plan-edits.js';
import type { SourceEdit } from './source-edit.js';

/** The output may run on any Node, and an import is not edited for the "module.exports" key alone. */
const ABILITIES: HostCapabilities = { findsNodeNames: true, hasModuleExportsKey: true };

export const isBareSpecifier = (specifier: string): boolean => /^(?:@[^/:]+\/)?\w[^:]*$/.test(specifier);

export interface OutputFile {
  source: string;
  /** The file from which Node will resolve. */
  path: string;
  /** What the error for a missing name calls it. */
  name: string;
  /** The file that an external specifier leads to, where the bundler and not Node finds it. */
  fileOf?(specifier: string): string | undefined;
  importer?: Importer;
  lower?: EditSettings['lower'];
}

export class BundleOutputs {
  private readonly options: Options;
  private readonly root: string;
  private readonly targets = new Map<string, CommonJSModule>();

  /** `root`: a file beside which packages are found for output that lies outside the project. */
  constructor(options: Options, root: string) {
    this.options = options;
    this.root = root;
  }

  link(edit: SourceEdit, { source, path, name, fileOf, importer, lower }: OutputFile): void {
    if (isEdited(source)) return;
    const asNode = (specifier: string): string | undefined =>
      resolveAsNode(specifier, path, 'import') ?? resolveAsNode(specifier, this.root, 'import');
    const external = fileOf ?? ((specifier) => (isBareSpecifier(specifier) ? asNode(specifier) : undefined));
    const resolver: Resolver = (specifier, from, kind) =>
      (from === path ? external(specifier) : undefined) ?? resolveAsNode(specifier, from, kind);
    const host: RewritingHost = {
      isInstalled: isInNodeModules(path),
      addsModuleExports: false,
      dropsUnread: true,
      listsKeys: false,
      followsComputed: false,
      modulesFor: (specifier) => {
        const file = external(specifier);
        if (file === undefined || !/\.c?js$/.test(file)) return [];
        if (!this.targets.has(file))
          this.targets.set(file, new CommonJSModule(file, this.options, { probesGetters: true }));
        const target = this.targets.get(file) as CommonJSModule;
        return target.lexerResult.format === 'commonjs' ? [target.infoFor(ABILITIES)] : [];
      },
      // A bundler that completes a subpath for itself may still leave it as it was for Node.
      completed: (specifier) => {
        const isRefused =
          !fileOf && this.options.repair !== false && isSubpath(specifier) && asNode(specifier) === undefined;
        return isRefused
          ? [path, this.root].map((from) => resolveFile(specifier, from, new Files()).completed).find(Boolean)
          : undefined;
      },
      starNames: (specifiers) => nodeStarNames(specifiers, path, new Files(resolver)),
    };
    editImports(edit, source, planImportEdits(source, host, this.options, importer), { name, lower });
  }
}
