// The edits that one Jest project's files get before and after the inner transformer.

import { isBuiltin } from 'node:module';
import { Files } from '../../src/files/files.js';
import { type RequireCall, requireCalls } from '../../src/importers/usage/require-calls.js';
import { dropESModuleExport, isMarkedModule, mayCarryMarker } from '../../src/markers/compiled-modules.js';
import { isInNodeModules } from '../../src/platform/fs/packages.js';
import { isTypeScriptPath } from '../../src/platform/node/type-stripping.js';
import type { Options } from '../../src/platform/options.js';
import { SCRIPT_EXTENSION } from '../../src/platform/syntax/names.js';
import { SourceEdit } from '../../src/rewrite/source-edit.js';
import { isSupportedJest, type JestHost, jestHost, type ProjectConfig } from '../internals/host.js';
import { JestImports } from './import-editor.js';
import { redirectCalls, taggingSource, unwrappingSource } from './marker-edits.js';

export interface Job {
  text: string;
  path: string;
  /** Whether the inner transformer runs on it. */
  isCompiled: boolean;
  /** Whether Jest loads it as an ES module. */
  isModule: boolean;
  /** Whether Jest runs with ES modules at all. */
  isESMMode: boolean;
}

export class Project {
  private readonly config: ProjectConfig;
  private readonly options: Options;
  private readonly compilesPackages: boolean;
  private readonly isActive: boolean;
  private knownHost: JestHost | undefined;
  private knownImports: JestImports | undefined;
  private lastCalls: [Job, RequireCall[]] | undefined;
  private readonly marked = new Map<string, boolean>();

  constructor(config: ProjectConfig, options: Options, compilesPackages: boolean) {
    this.config = config;
    this.options = options;
    this.compilesPackages = compilesPackages;
    this.isActive = isSupportedJest(config);
  }

  get host(): JestHost {
    this.knownHost ??= jestHost(this.config);
    return this.knownHost;
  }

  private get imports(): JestImports {
    this.knownImports ??= new JestImports(this.host, this.config, this.options);
    return this.knownImports;
  }

  private isMarked(specifier: string, from: string): boolean {
    const path = this.host.resolver(specifier, from, 'require');
    if (path === undefined || !SCRIPT_EXTENSION.test(path)) return false;
    try {
      if (!this.marked.has(path)) this.marked.set(path, isMarkedModule(path, new Files(this.host.resolver)));
    } catch {
      this.marked.set(path, false);
    }
    return this.marked.get(path) as boolean;
  }

  /** The `require()` calls that may reach a module with a marker. Others stay as Babel's plugins expect them. */
  private unwrappingCalls({ text, path, isCompiled, isESMMode }: Job): RequireCall[] {
    if (isCompiled || !isInNodeModules(path)) {
      return requireCalls(text).filter(({ specifier }) => specifier === undefined || this.isMarked(specifier, path));
    }
    const canLoadModules = this.compilesPackages || (isESMMode && this.host.requiresModules);
    // To resolve each relative call of each installed file would take too long.
    const mayBeMarked = (specifier?: string): boolean =>
      specifier === undefined ||
      ((specifier.startsWith('.') ? specifier.endsWith('.mjs') : !isBuiltin(specifier)) &&
        this.isMarked(specifier, path));
    return canLoadModules ? requireCalls(text).filter(({ specifier }) => mayBeMarked(specifier)) : [];
  }

  /** A script can only have import(). */
  private linksImports({ isESMMode, isModule }: Job, text: string): boolean {
    return isESMMode && (isModule || /\bimport\s*\(/.test(text));
  }

  /** All that the edits take from outside the file, for the cache key. */
  fingerprint(job: Job): string {
    if (!this.isActive) return '';
    // To resolve the calls of each installed file would slow every warm run, and those seldom change what they reach.
    const calls = job.isCompiled || !isInNodeModules(job.path) ? this.callsOf(job).map(({ start }) => start) : [];
    return `${calls}\0${this.linksImports(job, job.text) ? this.imports.fingerprint(job.text, job.path) : ''}`;
  }

  /** Jest asks for a file's key just before it has the file transformed. */
  private callsOf(job: Job): RequireCall[] {
    const [last, calls] = this.lastCalls ?? [];
    if (calls && last?.text === job.text && last.path === job.path && last.isESMMode === job.isESMMode) return calls;
    this.lastCalls = [job, this.unwrappingCalls(job)];
    return this.lastCalls[1];
  }

  /** The text for the inner transformer, and a function that finishes its output. */
  edit(job: Job): [text: string, finish: (code: string) => string] {
    const { text, path, isCompiled, isModule } = job;
    if (!this.isActive) return [text, (code) => code];
    const calls = this.callsOf(job);
    const mayBecomeCommonJS = isCompiled && !isModule;
    const before = new SourceEdit(text);
    let epilogue = mayBecomeCommonJS && mayCarryMarker(text) ? taggingSource() : '';
    if (mayBecomeCommonJS) dropESModuleExport(before, text);
    if (calls.length > 0) {
      redirectCalls(before, calls, isCompiled && isTypeScriptPath(path));
      epilogue += unwrappingSource(text);
    }
    const finish = (code: string): string => {
      const edit = new SourceEdit(code);
      if (this.linksImports(job, code)) this.imports.edit(edit, code, path, isModule);
      edit.append(epilogue);
      return edit.toString();
    };
    return [before.toString(), finish];
  }
}
