// Rewrites code that a bundler hands to Node, so that its imports of external CommonJS get their names.

import { Files, resolveAsNode } from '../files/files.js';
import { Importer } from '../importers/importer.js';
import type { Options } from '../platform/options.js';
import { resolveFile } from '../resolve/resolve-file.js';
import { isAbsoluteSpecifier, isBareSpecifier, isPackageSubpath } from '../resolve/specifiers.js';
import { type EditSettings, editImports } from './apply-edits.js';
import { knownStatements } from './known-statements.js';
import { BUNDLE_CAPABILITIES, NodeHosts } from './node-host.js';
import { planImportEdits } from './plan-edits.js';
import type { SourceEdit } from './source-edit.js';

export interface OutputFile {
  source: string;
  /** Node will resolve the file's imports from this path. */
  path: string;
  /** The error for a missing name calls the file this. */
  name: string;
  /** Returns the file that an external specifier leads to, where the bundler resolves it and not Node. */
  fileOf?(specifier: string): string | undefined;
  /** A caller that has scanned the source already passes the result. */
  importer?: Importer;
  lower?: EditSettings['lower'];
  parsedSpecifiers?: EditSettings['parsedSpecifiers'];
  parse?: EditSettings['parse'];
}

export class BundleOutputs {
  private readonly options: Options;
  private readonly projectFile: string;
  private readonly hosts: NodeHosts;
  /** The key is an importing file and a specifier. A bundle has an import statement for each of its modules. */
  private readonly packageFiles = new Map<string, string | undefined>();

  /** For output that lies outside the project, packages are also looked for from the path `projectFile`. */
  constructor(options: Options, projectFile: string) {
    this.options = options;
    this.projectFile = projectFile;
    this.hosts = new NodeHosts(options, BUNDLE_CAPABILITIES, { probesGetters: true });
  }

  link(edit: SourceEdit, { source, path, fileOf, importer, ...settings }: OutputFile): void {
    const host = this.hosts.hostFor(path, fileOf ?? ((specifier) => this.packageFile(specifier, path)));
    if (!fileOf && this.options.repair !== false) host.completed = (specifier) => this.completed(specifier, path);
    const known = settings.parsedSpecifiers && knownStatements(source, settings.parsedSpecifiers);
    const planned = planImportEdits(source, host, this.options, importer ?? new Importer(source, 'javascript', known));
    editImports(edit, source, planned, settings);
  }

  /** Returns the file that Node finds for an external. A relative specifier leads to one of the bundle's own chunks. */
  private packageFile(specifier: string, from: string): string | undefined {
    if (!isBareSpecifier(specifier) && !isAbsoluteSpecifier(specifier)) return undefined;
    const key = `${from}\0${specifier}`;
    const find = () => resolveAsNode(specifier, from, 'import') ?? resolveAsNode(specifier, this.projectFile, 'import');
    if (!this.packageFiles.has(key)) this.packageFiles.set(key, find());
    return this.packageFiles.get(key);
  }

  /** A bundler completes `lodash/get` for itself, but leaves an external import as it was written. */
  private completed(specifier: string, path: string): string | undefined {
    if (!isPackageSubpath(specifier) || this.packageFile(specifier, path) !== undefined) return undefined;
    return [path, this.projectFile].map((from) => resolveFile(specifier, from, new Files()).completed).find(Boolean);
  }
}
