// Decides which edits a file of one Jest project gets, before and after the inner transformer compiles it.
//
// There are two kinds. Imports are edited so that they get the names that Jest would miss. `require()` calls are edited
// so that they honour an ES module's marker, which is an export named "module.exports" or `__cjsUnwrapDefault`.

import { isBuiltin } from 'node:module';
import { Files } from '../../src/files/files.js';
import { type RequireCall, requireCalls } from '../../src/importers/usage/require-calls.js';
import { dropESModuleExport, isMarkedModule, mayCarryMarker } from '../../src/markers/compiled-modules.js';
import { hasScriptExtension, isTypeScriptPath } from '../../src/platform/fs/extensions.js';
import { isInNodeModules } from '../../src/platform/fs/packages.js';
import type { Options } from '../../src/platform/options.js';
import { SourceEdit } from '../../src/rewrite/source-edit.js';
import { createJestHost, type JestHost } from '../internals/host.js';
import { isSupportedJest, type ProjectConfig } from '../internals/jest-packages.js';
import { ImportEditor } from './import-editor.js';
import { redirectRequireCalls, requireStandInSource, tagAsCompiledSource } from './marker-edits.js';

/** A file that Jest has given to our transformer. */
export interface JestFile {
  source: string;
  path: string;
  /** Whether an inner transformer runs on it. */
  isCompiled: boolean;
  /** Whether Jest loads it as an ES module. */
  isModule: boolean;
  /** Whether Jest can load ES modules at all, which takes `--experimental-vm-modules`. */
  isESMMode: boolean;
}

export interface FileEdits {
  /** The source with the edits that must come before compiling. */
  compilerInput: string;
  /** Makes the remaining edits on the compiled code, or on `compilerInput` if nothing compiles the file. */
  editOutput(code: string): string;
}

export const noEdits = (source: string): FileEdits => ({ compilerInput: source, editOutput: (code) => code });

const isUncompiledDependency = ({ isCompiled, path }: JestFile): boolean => !isCompiled && isInNodeModules(path);

/** Imports are linked only in Jest's ESM mode, and the only import that a script can have is `import()`. */
const mayHaveImports = ({ isESMMode, isModule }: JestFile, code: string): boolean =>
  isESMMode && (isModule || /\bimport\s*\(/.test(code));

export class ProjectEditor {
  private readonly config: ProjectConfig;
  private readonly options: Options;
  private readonly compilesPackages: boolean;
  /** Under a Jest that is too old, we edit nothing. */
  private readonly isSupported: boolean;
  private cachedHost: JestHost | undefined;
  private cachedImportEditor: ImportEditor | undefined;
  private lastCalls: [JestFile, RequireCall[]] | undefined;
  private readonly hasMarkerByPath = new Map<string, boolean>();

  constructor(config: ProjectConfig, options: Options, compilesPackages: boolean) {
    this.config = config;
    this.options = options;
    this.compilesPackages = compilesPackages;
    this.isSupported = isSupportedJest(config);
  }

  get host(): JestHost {
    this.cachedHost ??= createJestHost(this.config);
    return this.cachedHost;
  }

  private get importEditor(): ImportEditor {
    this.cachedImportEditor ??= new ImportEditor(this.host, this.config, this.options);
    return this.cachedImportEditor;
  }

  /** Returns a string for the cache key. It changes when a change to another file changes this file's edits. */
  fingerprint(file: JestFile): string {
    if (!this.isSupported) return '';
    const { source, path } = file;
    // To resolve the calls of each installed file would slow every warm run, and those seldom change what they reach.
    const calls = isUncompiledDependency(file) ? [] : this.callsToRedirect(file).map(({ start }) => start);
    return `${calls}\0${mayHaveImports(file, source) ? this.importEditor.fingerprint(source, path) : ''}`;
  }

  edit(file: JestFile): FileEdits {
    if (!this.isSupported) return noEdits(file.source);
    const { compilerInput, epilogue } = this.editForMarkers(file);
    const editOutput = (code: string): string => {
      const edit = new SourceEdit(code);
      if (mayHaveImports(file, code)) this.importEditor.edit(edit, code, file.path, file.isModule);
      edit.append(epilogue);
      return edit.toString();
    };
    return { compilerInput, editOutput };
  }

  /** Returns the source to compile, and the code to append to the compiler's output. */
  private editForMarkers(file: JestFile): { compilerInput: string; epilogue: string } {
    const { source, path, isCompiled, isModule } = file;
    const calls = this.callsToRedirect(file);
    const mayBecomeCommonJS = isCompiled && !isModule;
    const edit = new SourceEdit(source);
    let epilogue = mayBecomeCommonJS && mayCarryMarker(source) ? tagAsCompiledSource() : '';
    if (mayBecomeCommonJS) dropESModuleExport(edit, source);
    if (calls.length > 0) {
      redirectRequireCalls(edit, calls, isCompiled && isTypeScriptPath(path));
      epilogue += requireStandInSource(source);
    }
    return { compilerInput: edit.toString(), epilogue };
  }

  /** Remembers the last answer, because Jest asks for a file's cache key just before it has the file transformed. */
  private callsToRedirect(file: JestFile): RequireCall[] {
    const [last, calls] = this.lastCalls ?? [];
    const isSameFile = last?.source === file.source && last.path === file.path && last.isESMMode === file.isESMMode;
    if (calls && isSameFile) return calls;
    this.lastCalls = [file, this.findCallsToRedirect(file)];
    return this.lastCalls[1];
  }

  /**
   * Finds the `require()` calls that may load a module with a marker, which includes every computed one. The other
   * calls keep their name, because Babel's plugins look for it.
   */
  private findCallsToRedirect(file: JestFile): RequireCall[] {
    const { source, path, isESMMode } = file;
    const isDependency = isUncompiledDependency(file);
    if (isDependency) {
      const mayLoadESM = this.compilesPackages || (isESMMode && this.host.canRequireESM);
      if (!mayLoadESM) return [];
    }
    // To resolve each relative call of each installed file would take too long.
    const isWorthResolving = (specifier: string): boolean =>
      !isDependency || (specifier.startsWith('.') ? specifier.endsWith('.mjs') : !isBuiltin(specifier));
    return requireCalls(source).filter(
      ({ specifier }) => specifier === undefined || (isWorthResolving(specifier) && this.hasMarker(specifier, path)),
    );
  }

  /** Returns true if `require(specifier)` loads an ES module that exports a marker. */
  private hasMarker(specifier: string, from: string): boolean {
    const path = this.host.resolver(specifier, from, 'require');
    if (path === undefined || !hasScriptExtension(path)) return false;
    try {
      if (!this.hasMarkerByPath.has(path))
        this.hasMarkerByPath.set(path, isMarkedModule(path, new Files(this.host.resolver)));
    } catch {
      // The file cannot be read or lexed. That must not fail the caller, which may mock it or never load it.
      this.hasMarkerByPath.set(path, false);
    }
    return this.hasMarkerByPath.get(path) as boolean;
  }
}
