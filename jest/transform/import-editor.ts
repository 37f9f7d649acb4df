// In Jest's ESM mode, edits the imports for which Jest lacks a name.

import { readFileSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { nodeStarNames } from '../../src/export-list/node-names.js';
import { Files } from '../../src/files/files.js';
import { CommonJSModule } from '../../src/plan/commonjs-module.js';
import { isInNodeModules } from '../../src/platform/fs/packages.js';
import type { Options } from '../../src/platform/options.js';
import { editImports } from '../../src/rewrite/apply-edits.js';
import { type ImportEdits, importerFor, planImportEdits, type RewritingHost } from '../../src/rewrite/plan-edits.js';
import type { SourceEdit } from '../../src/rewrite/source-edit.js';
import { isScriptName, type JestHost, type ProjectConfig } from '../internals/host.js';
import { GLOBAL_OBJECT, UNCOVERED } from './marker-edits.js';

const relativeSpecifier = (from: string, to: string): string => `./${relative(from, to).replaceAll(sep, '/')}`;

export class JestImports {
  private readonly host: JestHost;
  private readonly config: ProjectConfig;
  private readonly options: Options;
  /** Jest makes a transformer for each test file, so nothing here outlives an edit. */
  private readonly targets = new Map<string, CommonJSModule | undefined>();
  private readonly unimportable = new Map<CommonJSModule, boolean>();

  constructor(host: JestHost, config: ProjectConfig, options: Options) {
    this.host = host;
    this.config = config;
    this.options = options;
  }

  /** All that `edit` takes from other files, for the cache key. */
  fingerprint(text: string, path: string): string {
    return JSON.stringify([...this.plan(text, path).edits].map(([{ start }, edit]) => [start, [...edit.plan], edit]));
  }

  edit(edit: SourceEdit, text: string, path: string, isModule: boolean): void {
    const name = relativeSpecifier(this.config.rootDir, path).slice(2);
    const settings = {
      name,
      globalObject: GLOBAL_OBJECT,
      beforeFunctions: UNCOVERED,
      mayBeMocked: true,
      isScript: !isModule,
    };
    editImports(edit, text, this.plan(text, path), settings);
  }

  private plan(text: string, path: string): ImportEdits {
    const { findsRuntimeKeys, resolver } = this.host;
    const importer = importerFor(text, this.options);
    // Which keys Jest will find takes the analyser. That is worth it only where a needless edit could show: in a file
    // whose exports a cycle may use before it has run.
    const hasExports = importer.exportNames.size > 0 || importer.starSpecifiers.length > 0;
    const abilities = {
      findsNodeNames: true,
      findsRuntimeKeys: findsRuntimeKeys && hasExports,
      hasModuleExportsKey: findsRuntimeKeys,
    };
    const host: RewritingHost = {
      isInstalled: isInNodeModules(path),
      addsModuleExports: true,
      dropsUnread: false,
      listsKeys: findsRuntimeKeys,
      followsComputed: !findsRuntimeKeys,
      modulesFor: (specifier) => this.targetsOf(specifier, path).map((target) => target.infoFor(abilities)),
      starNames: (specifiers) => nodeStarNames(specifiers, path, new Files(resolver)),
      requiredAs: (specifier) => this.requiredAs(specifier, path),
    };
    return planImportEdits(text, host, this.options, importer);
  }

  /** A test file can pick another environment than the project's, and so another build of a package. */
  private targetsOf(specifier: string, from: string): CommonJSModule[] {
    if (/^(?:@jest\/globals$|data:)/.test(specifier)) return [];
    const paths = this.host.filesFor(specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier, from);
    return paths.flatMap((path) => this.targetAt(path) ?? []);
  }

  private targetAt(path: string): CommonJSModule | undefined {
    if (!this.targets.has(path)) {
      const hostContext = {
        resolver: this.host.resolver,
        probesGetters: true,
        mayBeBrowser: /dom/.test(this.config.testEnvironment),
      };
      const target = isScriptName(path, this.config) ? new CommonJSModule(path, this.options, hostContext) : undefined;
      this.targets.set(path, target?.lexerResult.format === 'commonjs' ? target : undefined);
    }
    return this.targets.get(path);
  }

  /** The specifier by which `require` loads a module whose `import` fails in Jest. */
  private requiredAs(specifier: string, from: string): string | undefined {
    const [target] = this.targetsOf(specifier, from);
    if (!target || !this.isUnimportable(target)) return undefined;
    const isSame = this.host.resolver(specifier, from, 'require') === target.path;
    return isSame ? specifier : relativeSpecifier(dirname(from), target.path);
  }

  private isUnimportable(target: CommonJSModule): boolean {
    if (!this.unimportable.has(target)) {
      const { unusualFiles, detected, mayHaveGetters, mayBeNullish } = target.lexerResult;
      const fails =
        (mayBeNullish && detected.length > 0) ||
        unusualFiles.some((file) => !this.host.canLex(readFileSync(file, 'utf8'))) ||
        (this.host.findsRuntimeKeys && mayHaveGetters && target.exportList.names.some(({ throws }) => throws));
      this.unimportable.set(target, fails);
    }
    return this.unimportable.get(target) as boolean;
  }
}
