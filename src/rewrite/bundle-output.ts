// Rewrites code that a bundler hands to Node, so that its imports of external CommonJS get their names.

import { dirname } from 'node:path';
import type { Importer } from '../imports/importer.js';
import type { ModuleInfo } from '../plan/plan.js';
import { readPackageJSON } from '../platform/fs/package-json.js';
import { hasBuildForBundlers, isDeclaredModule, namedPackageJSON } from '../platform/fs/packages.js';
import type { Options } from '../platform/options.js';
import { Files, resolveAsNode } from '../resolve/files/files.js';
import { resolveFile } from '../resolve/resolve-file.js';
import { isAbsoluteSpecifier, isBareSpecifier, isPackageSubpath } from '../resolve/specifiers.js';
import { MISSING_EXPORT } from '../runtime/errors/missing-export.js';
import type { SourceEdit } from '../text/edit/source-edit.js';
import { readerImport } from './data-url-facade.js';
import { editImports } from './member-imports.js';
import { missingName } from './missing-names.js';
import { BUNDLE_CAPABILITIES, NodeHosts } from './node-host.js';
import { planImportEdits } from './plan-edits.js';
import { unusedPrefix } from './unused-prefix.js';

export interface OutputFile {
  source: string;
  /** Node will resolve the file's imports from this path. */
  path: string;
  /** A message calls the file this. */
  name: string;
  importer: Importer;
}

/** Whether a later bundler may give the importer an ES build, or `exports.default`, in place of `module.exports`. */
const mayBeReplaced = (module: ModuleInfo): boolean => hasBuildForBundlers(module.path) || module.mayHaveESModuleFlag();

const quote = JSON.stringify;

/** A library's output is bundled again by its users. */
export type OutputRole = 'app' | 'library';

function roleOfPackage(projectFile: string): OutputRole {
  const { exports, module, main, peerDependencies, private: isPrivate } = namedPackageJSON(projectFile) ?? {};
  return (exports ?? module ?? peerDependencies) || (main && !isPrivate) ? 'library' : 'app';
}

export class BundleOutputs {
  private readonly options: Options;
  private readonly projectFile: string;
  private readonly hosts: NodeHosts;
  private readonly mayBeLibrary: boolean;
  /** The key is an importing file and a specifier. A bundle has an import statement for each of its modules. */
  private readonly packageFiles = new Map<string, string | undefined>();

  /** For output that lies outside the project, packages are also looked for from the path `projectFile`. */
  constructor(options: Options, projectFile: string, role = roleOfPackage(projectFile)) {
    this.mayBeLibrary = role === 'library';
    this.options = options;
    this.projectFile = projectFile;
    this.hosts = new NodeHosts(options, BUNDLE_CAPABILITIES, { probesGetters: true });
  }

  /** Whether an external may lead to CommonJS, or need completing. If none does, the output need not be lexed. */
  mayNeedLinking(specifier: string, from: string): boolean {
    const file = this.packageFile(specifier, from);
    return file === undefined ? isPackageSubpath(specifier) : !file.startsWith('node:') && !isDeclaredModule(file);
  }

  /** Adds the edits to `edit`, and returns warnings. Throws if an imported name is certain not to exist. */
  link(edit: SourceEdit, { source, path, name, importer }: OutputFile): string[] {
    const host = this.hosts.hostFor(path, (specifier) => this.packageFile(specifier, path));
    host.mayBeReplaced = mayBeReplaced;
    const warnings = new Set<string>();
    host.completed = (specifier) => {
      const completed = this.options.repair === false ? undefined : this.completed(specifier, path);
      if (completed === undefined || !this.losesESBuild(specifier)) return completed;
      warnings.add(
        `Plain Node refuses ${quote(specifier)}. It stays, as ${quote(completed)} would give your users' bundlers a second, CommonJS copy. Import from the package's main entry, or write that path yourself.`,
      );
      return undefined;
    };
    const planned = planImportEdits(importer, host, this.options);
    const unchecked = editImports(edit, source, importer, planned, { name });
    if (!unchecked) return [`${name} cannot be parsed, so its imports of CommonJS are left as they are`];

    const missing = unchecked.flatMap(([request, used]) => {
      const module = planned.edits.get(request)?.module as ModuleInfo;
      const site = { specifier: request.specifier as string, importer: name };
      return missingName(used, module, site, hasBuildForBundlers(module.path)) ?? [];
    });
    const certain = missing.find(({ isCertain }) => isCertain);
    if (certain) throw Object.assign(new SyntaxError(certain.message), { code: MISSING_EXPORT });
    return [...new Set([...warnings, ...missing.map(({ message }) => message)])];
  }

  /** The same, for a module of a dev server, which can import our reader. `fileOf` gives the file of an external. */
  linkForDevServer(
    edit: SourceEdit,
    { source, path, name, importer }: OutputFile,
    fileOf: (specifier: string) => string | undefined,
  ): void {
    const reader = `${unusedPrefix(source)}reader`;
    editImports(edit, source, importer, planImportEdits(importer, this.hosts.hostFor(path, fileOf), this.options), {
      name,
      reader,
    });
    if (!edit.isEmpty) edit.append(readerImport(reader));
  }

  /** Returns the file that Node finds for an external. A relative specifier leads to one of the bundle's own chunks. */
  private packageFile(specifier: string, from: string): string | undefined {
    if (!isBareSpecifier(specifier) && !isAbsoluteSpecifier(specifier)) return undefined;
    const key = `${from}\0${specifier}`;
    const find = () => resolveAsNode(specifier, from, 'import') ?? resolveAsNode(specifier, this.projectFile, 'import');
    if (!this.packageFiles.has(key)) this.packageFiles.set(key, find());
    return this.packageFiles.get(key);
  }

  /** Whether the output is a library's, and the subpath is a folder whose package.json points bundlers at another build. */
  private losesESBuild(specifier: string): boolean {
    if (!this.mayBeLibrary) return false;
    const manifestPath = resolveAsNode(`${specifier}/package.json`, this.projectFile, 'require');
    const { module, browser } = (manifestPath && readPackageJSON(dirname(manifestPath))) || {};
    return !!(module ?? browser);
  }

  /** A bundler completes `lodash/get` for itself, but leaves an external import as it was written. */
  private completed(specifier: string, path: string): string | undefined {
    if (!isPackageSubpath(specifier) || this.packageFile(specifier, path) !== undefined) return undefined;
    return [path, this.projectFile].map((from) => resolveFile(specifier, from, new Files()).completed).find(Boolean);
  }
}
