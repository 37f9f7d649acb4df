// In Jest's ESM mode, this edits each `import` statement of CommonJS that needs a name which Jest would not find.

import { readFileSync } from 'node:fs';
import { extname, relative } from 'node:path';
import { nodeStarNames } from '../../src/export-list/node-names.js';
import { Importer } from '../../src/imports/importer.js';
import { CommonJSModule, type HostCapabilities } from '../../src/plan/commonjs-module.js';
import { debug } from '../../src/platform/diagnostics/log.js';
import { hasScriptExtension, scriptKindOf } from '../../src/platform/fs/extensions.js';
import { isInNodeModules } from '../../src/platform/fs/packages.js';
import { withSlashes } from '../../src/platform/fs/urls.js';
import { Files } from '../../src/resolve/files/files.js';
import { editImports } from '../../src/rewrite/member-imports.js';
import { type ImportEdits, planImportEdits, type RewritingHost } from '../../src/rewrite/plan-edits.js';
import { SourceEdit } from '../../src/text/edit/source-edit.js';
import type { TransformResult } from '../internals/jest-types.js';
import { editedResult } from '../sandbox/edited-code.js';
import { urlAsPath } from '../sandbox/resolution.js';
import { OWN_SPECIFIER, type Sandbox } from '../sandbox/sandbox.js';
import { StarConflicts } from './star-conflicts.js';

/** This gives our `ImportedCommonJS`. It needs no import that a test could mock, and no variable that a file could hide. */
const READER = `import.meta.jest.requireActual(${JSON.stringify(OWN_SPECIFIER)}).reader()`;

export class StaticImports {
  private readonly sandbox: Sandbox;
  /** Each test file has its own instance, so these caches do not go stale when the user changes a file. */
  private readonly modulesByPath = new Map<string, CommonJSModule | undefined>();
  private readonly importFailsByModule = new Map<CommonJSModule, boolean>();
  private readonly starConflicts: StarConflicts;

  constructor(sandbox: Sandbox) {
    this.sandbox = sandbox;
    this.starConflicts = new StarConflicts(new Files(sandbox.resolution.resolve), (specifier, from) =>
      this.commonJSModuleFor(specifier, from)?.infoFor(this.capabilitiesFor(true)),
    );
  }

  edit(path: string, compiled: TransformResult): TransformResult {
    if (path.endsWith('.json')) return compiled;
    const known = this.sandbox.files.get(path);
    if (known?.compiled === compiled && known.isModule) return known.edited;
    const importer = new Importer(compiled.code);
    const planned = this.plan(path, importer);
    const edit = new SourceEdit(compiled.code);
    try {
      edit.append(this.starConflicts.statementsFor(path, importer));
    } catch (error) {
      debug?.(`the export * of ${path} is left to Jest after ${error}`);
    }
    const name = withSlashes(relative(this.sandbox.config.rootDir, path));
    editImports(edit, compiled.code, importer, planned, { name, reader: READER, checksUnused: true });
    return edit.isEmpty ? compiled : editedResult(compiled, edit.sortedChanges());
  }

  /**
   * To know which run-time keys Jest will find, we have to run the analyser. That is worth it only where a needless edit
   * could do harm: a name that is exported again becomes a variable, which an import cycle may read too early.
   */
  private capabilitiesFor(hasReexports: boolean): HostCapabilities {
    const { findsRuntimeKeys } = this.sandbox.capabilities;
    return {
      findsNodeNames: true,
      isEdited: true,
      findsRuntimeKeys: findsRuntimeKeys && hasReexports,
      hasModuleExportsKey: findsRuntimeKeys,
    };
  }

  private plan(path: string, importer: Importer): ImportEdits {
    const { options, resolution } = this.sandbox;
    const { findsRuntimeKeys } = this.sandbox.capabilities;
    const reexportsByName = importer
      .scanned()
      .exports.some(({ from, namespaceOf }) => (from ?? namespaceOf) !== undefined);
    const abilities = this.capabilitiesFor(reexportsByName || importer.starSpecifiers.length > 0);
    const host: RewritingHost = {
      isInstalled: isInNodeModules(path),
      addsModuleExports: true,
      listsKeys: findsRuntimeKeys,
      isBundle: false,
      editsCalls: false,
      moduleFor: (specifier) => this.commonJSModuleFor(specifier, path)?.infoFor(abilities),
      // A test's mock need not have a default.
      mayBeReplaced: () => true,
      starNames: (specifiers) => nodeStarNames(specifiers, path, new Files(resolution.resolve)),
      failsStatically: (specifier) => this.importFailsInJest(this.commonJSModuleFor(specifier, path)),
    };
    return planImportEdits(importer, host, options);
  }

  /** Returns undefined unless Jest loads the file as CommonJS. */
  private commonJSModuleFor(specifier: string, from: string): CommonJSModule | undefined {
    const { config, environment, options, resolution } = this.sandbox;
    if (/^(?:@jest\/globals$|data:)/.test(specifier)) return undefined;
    const path = resolution.resolve(urlAsPath(specifier), from, 'import');
    if (path === undefined || !hasScriptExtension(path)) return undefined;
    if (scriptKindOf(path)?.format === 'module' || config.extensionsToTreatAsEsm.includes(extname(path)))
      return undefined;
    if (!this.modulesByPath.has(path)) {
      const context = {
        resolver: resolution.resolve,
        probesGetters: true,
        mayBeBrowser: 'window' in environment.global,
      };
      const imported = new CommonJSModule(path, options, context);
      this.modulesByPath.set(path, imported.lexerResult.format === 'commonjs' ? imported : undefined);
    }
    return this.modulesByPath.get(path);
  }

  /**
   * Jest throws on importing CommonJS in three cases: it reads a detected name from a `module.exports` that is null or
   * undefined, its lexer fails on a file, or it reads every run-time key and one is a getter that throws.
   */
  private importFailsInJest(imported: CommonJSModule | undefined): boolean {
    if (imported && !this.importFailsByModule.has(imported)) {
      const { canLex, findsRuntimeKeys } = this.sandbox.capabilities;
      const { unusualFiles, detected, mayHaveGetters, mayBeNullish } = imported.lexerResult;
      const fails =
        (mayBeNullish && detected.length > 0) ||
        unusualFiles.some((file) => !canLex(readFileSync(file, 'utf8'))) ||
        (findsRuntimeKeys && mayHaveGetters && imported.exportList.names.some(({ throws }) => throws));
      this.importFailsByModule.set(imported, fails);
    }
    return !!imported && !!this.importFailsByModule.get(imported);
  }
}
