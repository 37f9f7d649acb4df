// In Jest's ESM mode, this edits each import of CommonJS that needs a name which Jest would not find.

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
import { isScriptName, type JestHost } from '../internals/host.js';
import type { ProjectConfig } from '../internals/jest-packages.js';
import { COVERAGE_IGNORE, GLOBAL_OBJECT } from './marker-edits.js';

const relativeSpecifier = (from: string, to: string): string => `./${relative(from, to).replaceAll(sep, '/')}`;

export class ImportEditor {
  private readonly host: JestHost;
  private readonly config: ProjectConfig;
  private readonly options: Options;
  /** Jest makes a new transformer for each test file, so these caches do not go stale when the user changes a file. */
  private readonly modulesByPath = new Map<string, CommonJSModule | undefined>();
  private readonly importFailsByModule = new Map<CommonJSModule, boolean>();

  constructor(host: JestHost, config: ProjectConfig, options: Options) {
    this.host = host;
    this.config = config;
    this.options = options;
  }

  /** Returns the planned edits as a string for the cache key. They hold all that `edit` takes from other files. */
  fingerprint(source: string, path: string): string {
    return JSON.stringify([...this.plan(source, path).edits].map(([{ start }, edit]) => [start, [...edit.plan], edit]));
  }

  /** Adds the edits for the imports of `source` to `edit`. */
  edit(edit: SourceEdit, source: string, path: string, isModule: boolean): void {
    const name = relativeSpecifier(this.config.rootDir, path).slice(2);
    const settings = {
      name,
      globalObject: GLOBAL_OBJECT,
      beforeFunctions: COVERAGE_IGNORE,
      mayBeMocked: true,
      isScript: !isModule,
    };
    editImports(edit, source, this.plan(source, path), settings);
  }

  private plan(source: string, path: string): ImportEdits {
    const { findsRuntimeKeys, resolver } = this.host;
    const importer = importerFor(source, this.options);
    // To know which run-time keys Jest will find, we have to run the analyser. That is worth it only where a needless
    // edit could be observed: in a file with exports, which an import cycle may use before the file has run.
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
      modulesFor: (specifier) =>
        this.commonJSModulesFor(specifier, path).map((imported) => imported.infoFor(abilities)),
      starNames: (specifiers) => nodeStarNames(specifiers, path, new Files(resolver)),
      requiredAs: (specifier) => this.requiredAs(specifier, path),
    };
    return planImportEdits(source, host, this.options, importer);
  }

  /** Returns the CommonJS modules that an import may load. There can be one for each test environment. */
  private commonJSModulesFor(specifier: string, from: string): CommonJSModule[] {
    if (/^(?:@jest\/globals$|data:)/.test(specifier)) return [];
    const paths = this.host.resolveInAnyEnvironment(
      specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier,
      from,
    );
    return paths.flatMap((path) => this.commonJSModuleAt(path) ?? []);
  }

  /** Returns undefined unless Jest loads the file as CommonJS. */
  private commonJSModuleAt(path: string): CommonJSModule | undefined {
    if (!this.modulesByPath.has(path)) {
      const hostContext = {
        resolver: this.host.resolver,
        probesGetters: true,
        mayBeBrowser: /dom/.test(this.config.testEnvironment),
      };
      const imported = isScriptName(path, this.config)
        ? new CommonJSModule(path, this.options, hostContext)
        : undefined;
      this.modulesByPath.set(path, imported?.lexerResult.format === 'commonjs' ? imported : undefined);
    }
    return this.modulesByPath.get(path);
  }

  /**
   * If Jest would throw on importing the module, we `require()` it instead. This returns the specifier for that call,
   * or undefined if the import works.
   */
  private requiredAs(specifier: string, from: string): string | undefined {
    const [imported] = this.commonJSModulesFor(specifier, from);
    if (!imported || !this.importFailsInJest(imported)) return undefined;
    const requireFindsSameFile = this.host.resolver(specifier, from, 'require') === imported.path;
    return requireFindsSameFile ? specifier : relativeSpecifier(dirname(from), imported.path);
  }

  /**
   * Jest throws on importing CommonJS in three cases: it reads a detected name from a `module.exports` that is null or
   * undefined, its lexer fails on a file, or it reads every run-time key and one is a getter that throws.
   */
  private importFailsInJest(imported: CommonJSModule): boolean {
    if (!this.importFailsByModule.has(imported)) {
      const { unusualFiles, detected, mayHaveGetters, mayBeNullish } = imported.lexerResult;
      const fails =
        (mayBeNullish && detected.length > 0) ||
        unusualFiles.some((file) => !this.host.canLex(readFileSync(file, 'utf8'))) ||
        (this.host.findsRuntimeKeys && mayHaveGetters && imported.exportList.names.some(({ throws }) => throws));
      this.importFailsByModule.set(imported, fails);
    }
    return this.importFailsByModule.get(imported) as boolean;
  }
}
