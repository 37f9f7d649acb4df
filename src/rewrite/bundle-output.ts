// Code that a bundler hands to Node: its imports of the CommonJS packages that it left external get their names.

import { nodeStarNames } from '../export-list/node-names.js';
import { Files, type Resolver, resolveAsNode } from '../files/files.js';
import type { Importer } from '../importers/importer.js';
import { type HostAbilities, Target } from '../plan/commonjs-module.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import type { Options } from '../platform/options.js';
import { isSubpath } from '../resolve/complete-specifier.js';
import { targetOf } from '../resolve/resolve-file.js';
import { type EditSettings, editImports, isEdited } from './apply-edits.js';
import { type EditingHost, planImportEdits } from './plan-edits.js';
import type { TextEdit } from './source-edit.js';

/** The output may run on any Node, and an import is not edited for the "module.exports" key alone. */
const ABILITIES: HostAbilities = { findsNodeNames: true, hasModuleExportsKey: true };

export const isBareSpecifier = (specifier: string): boolean => /^(?:@[^/:]+\/)?\w[^:]*$/.test(specifier);

export interface Output {
  text: string;
  /** The file from which Node will resolve. */
  path: string;
  /** What the error for a missing name calls it. */
  name: string;
  /** The file that an external specifier leads to, where the bundler and not Node finds it. */
  fileOf?(specifier: string): string | undefined;
  importer?: Importer;
  lower?: EditSettings['lower'];
}

export class NodeOutputs {
  private readonly options: Options;
  private readonly root: string;
  private readonly targets = new Map<string, Target>();

  /** `root`: a file beside which packages are found for output that lies outside the project. */
  constructor(options: Options, root: string) {
    this.options = options;
    this.root = root;
  }

  link(edit: TextEdit, { text, path, name, fileOf, importer, lower }: Output): void {
    if (isEdited(text)) return;
    const asNode = (specifier: string): string | undefined =>
      resolveAsNode(specifier, path, 'import') ?? resolveAsNode(specifier, this.root, 'import');
    const external = fileOf ?? ((specifier) => (isBareSpecifier(specifier) ? asNode(specifier) : undefined));
    const resolver: Resolver = (specifier, from, kind) =>
      (from === path ? external(specifier) : undefined) ?? resolveAsNode(specifier, from, kind);
    const host: EditingHost = {
      isInstalled: isInNodeModules(path),
      addsModuleExports: false,
      dropsUnread: true,
      listsKeys: false,
      followsComputed: false,
      offersFor: (specifier) => {
        const file = external(specifier);
        if (file === undefined || !/\.c?js$/.test(file)) return [];
        if (!this.targets.has(file)) this.targets.set(file, new Target(file, this.options, { probesGetters: true }));
        const target = this.targets.get(file) as Target;
        return target.outline.format === 'commonjs' ? [target.offerTo(ABILITIES)] : [];
      },
      // A bundler that completes a subpath for itself may still leave it as it was for Node.
      completed: (specifier) => {
        const isRefused =
          !fileOf && this.options.repair !== false && isSubpath(specifier) && asNode(specifier) === undefined;
        return isRefused
          ? [path, this.root].map((from) => targetOf(specifier, from, new Files()).completed).find(Boolean)
          : undefined;
      },
      starNames: (specifiers) => nodeStarNames(specifiers, path, new Files(resolver)),
    };
    editImports(edit, text, planImportEdits(text, host, this.options, importer), { name, lower });
  }
}
