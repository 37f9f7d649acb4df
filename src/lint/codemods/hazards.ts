// Says why a rewrite of an import would not be safe. Each method returns the reason, or undefined if there is none.

import { basename, extname } from 'node:path';
import type { Range } from '../../ast/nodes.js';
import type { Use } from '../../ast/project-source/uses.js';
import type { ModuleRequest } from '../../ast/requests.js';
import { isComponentPath, scriptKindOf } from '../../platform/fs/extensions.js';
import { isRelative } from '../../resolve/specifiers.js';
import { isCapitalised, isPlainWord } from '../../text/names.js';
import type { ResolvedRequest } from '../checking/finding.js';
import { isConfigFile } from '../checking/format-findings.js';
import type { ImportCycles } from '../checking/import-cycles.js';
import type { ProgramModules } from '../checking/program-modules.js';
import type { SourceModule } from '../checking/source-module.js';
import { bundlerBuildsOf, bundlerConfigOf } from '../project/bundlers.js';
import { TestDoubleFinder } from '../project/test-doubles.js';
import { StableMembers } from './stable-members.js';
import { TypeHazards, USE_LOADER } from './type-hazards.js';

const isExport = ({ meaning, isInMetadata }: Use): boolean => meaning === 'either' && !isInMetadata;

const usesOf = ({ module, request }: ResolvedRequest, variable: string | undefined): Use[] =>
  variable === undefined || request.isExport ? [] : module.usesOf(request, variable);

/** Names who may bundle a file, for a message. */
function bundlerOf({ compilation, resolvedBy, path }: SourceModule): string | undefined {
  const { bundler, isLibrary } = compilation.bundling;
  if (bundler !== undefined) return bundler;
  if (isLibrary) return "a bundler of this library's users";
  return isComponentPath(path) || resolvedBy === 'bundler' ? 'a bundler' : undefined;
}

export class Hazards {
  private readonly exports: ProgramModules;
  private readonly cycles: ImportCycles;
  readonly types: TypeHazards;
  private readonly testDoubles: TestDoubleFinder;
  private readonly stableMembers: StableMembers;

  constructor(exports: ProgramModules, cycles: ImportCycles, testDoubles = new TestDoubleFinder()) {
    this.testDoubles = testDoubles;
    this.exports = exports;
    this.cycles = cycles;
    this.types = new TypeHazards(exports.types);
    this.stableMembers = new StableMembers(exports);
  }

  /** Judges taking `module.exports` by a default import. */
  ofDefaultImport(resolved: ResolvedRequest): string | undefined {
    const { module, request } = resolved;
    if (this.testDoubles.around(module.path).mockedSpecifiers.has(request.specifier as string))
      return `A test mocks the module with a factory, which may give no default export. ${USE_LOADER}`;
    return this.inBundler(resolved) ?? this.types.ofDefaultImport(resolved);
  }

  private inBundler({ module, request, target }: ResolvedRequest): string | undefined {
    const bundler = bundlerOf(module);
    if (bundler === undefined || this.exports.formatOf(target) !== 'commonjs') return undefined;
    if (this.bundlerTakesESBuild(module, request))
      return `The package has an ES build, which ${bundler} takes, and whose default export is not the whole module. ${USE_LOADER}`;
    if (this.exports.isListed(target, '__esModule'))
      return `The module has __esModule, so under ${bundler} its default import may not be the whole module. ${USE_LOADER}`;
    return undefined;
  }

  private bundlerTakesESBuild(module: SourceModule, { specifier = '' }: ModuleRequest): boolean {
    return bundlerBuildsOf(specifier, module.path).some((path) => this.exports.formatOf(path) === 'module');
  }

  /** Judges taking a name out of the imports, whatever takes its place. */
  private ofRemoval({ module, request }: ResolvedRequest, uses: Use[]): string | undefined {
    if (uses.some(({ isInEnum }) => isInEnum)) return 'An enum uses it, and may need it to be a constant.';
    return module.detailsOf(request).hasTSDirective
      ? 'A @ts-ignore or @ts-expect-error holds for the import, and would not for the variable.'
      : undefined;
  }

  /** Judges a declaration in place of an import. It has no value before the file runs, and a component's markup may miss it. */
  private ofDeclaration(resolved: ResolvedRequest, uses: Use[]): string | undefined {
    const { module, request } = resolved;
    const isExported = request.isExport || uses.some(isExport);
    if ((isExported || uses.some(({ isHoisted }) => isHoisted)) && this.cycles.isInCycle(module.path))
      return 'The file is in an import cycle, which may use its exports before a variable has its value.';
    const inComponent = isComponentPath(module.path) ? whyComponentNeedsImport(module, request, uses) : undefined;
    return this.ofRemoval(resolved, uses) ?? inComponent;
  }

  /** Whether each use of an imported name can become a member of the default import, as in `config.has(…)`. */
  allowsMembers(resolved: ResolvedRequest, name: string, variable: string): boolean {
    const uses = usesOf(resolved, variable);
    // JSX, a decorator and a type allow a member only after a dot.
    if (resolved.request.isExport || !isPlainWord(name) || uses.some((use) => use.isHidden || isExport(use)))
      return false;
    return this.ofRemoval(resolved, uses) === undefined;
  }

  /** Whether `import A = pkg.A` can take the place of an import of a class. */
  allowsAlias(resolved: ResolvedRequest, name: string, variable: string): boolean {
    return (
      this.types.allowsAlias(resolved, name) && this.ofDeclaration(resolved, usesOf(resolved, variable)) === undefined
    );
  }

  /** Judges turning an imported name into a variable. For an `export *`, `variable` is undefined. */
  ofVariable(resolved: ResolvedRequest, name: string, variable: string | undefined): string | undefined {
    const { module, request, target } = resolved;
    const uses = usesOf(resolved, variable);
    const isExported = request.isExport || uses.some(isExport);
    const reason = this.types.ofVariable(resolved, name, uses, isExported) ?? this.ofDeclaration(resolved, uses);
    if (reason !== undefined) return reason;
    if (this.testDoubles.around(module.path).replacedNames.has(name))
      return `The project spies on a member of this name or assigns it, and a variable would keep the first value. ${USE_LOADER}`;
    // By custom, a name with a capital is that of a constructor or a component, which gets no `this` from its object.
    const mayBeCalled =
      !isCapitalised(name) && (isExported || uses.some(({ role, isHidden }) => role === 'call' || isHidden));
    const unstable = this.stableMembers.whyUnstable(target, name, mayBeCalled);
    return unstable && `${unstable} ${USE_LOADER}`;
  }

  /** Judges a variable for a wrapped default. Its uses as a type are rewritten, and so do not count. */
  ofUnwrapping(resolved: ResolvedRequest, variable: string): string | undefined {
    const uses = usesOf(resolved, variable).filter(
      (use) => use.isHidden || (use.meaning !== 'type' && !use.isInMetadata),
    );
    return this.types.ofVariable(resolved, variable, uses, uses.some(isExport)) ?? this.ofDeclaration(resolved, uses);
  }

  /** Judges making `require`, `__dirname` or `__filename` from `import.meta.url`. */
  ofImportMeta(module: SourceModule, { member }: Use): string | undefined {
    if (member === 'main' || member === 'cache')
      return `require.${member} knows no ES modules.${member === 'main' ? ' Use import.meta.main (Node 22.18 and later).' : ''}`;
    const { required, commonJSGlobals } = module.summary;
    const isPlainScript = module.syntax !== 'module' && !module.isTypeScript;
    if (
      isPlainScript &&
      required.length === 0 &&
      !commonJSGlobals.has('__dirname') &&
      !commonJSGlobals.has('__filename')
    )
      return "It may be a browser's script, whose require is that of RequireJS.";
    const { bundling, declaredFormat, isBundled } = module.compilation;
    if (module.resolvedBy === 'bundler' || isBundled || (bundling.bundler && module.resolvedBy !== 'node'))
      return `Under ${bundling.bundler ?? 'a bundler'} it may work as it is, and import.meta.url may not.`;
    if (declaredFormat !== 'module' && (module.isTypeScript || isConfigFile(module.path)))
      return 'Without "type": "module", a tool may run the file as CommonJS, which has no import.meta.';
    return this.types.ofImportMeta(module);
  }

  /** Whether code in a module's functions may run before the module itself. */
  mayRunEarly(module: SourceModule, { isHoisted }: Use): boolean {
    return isHoisted && this.cycles.isInCycle(module.path);
  }

  /** Judges writing the specifier that Node needs. */
  ofCompletion(resolved: ResolvedRequest, completed: string): string | undefined {
    const { module, request, target } = resolved;
    const { tsconfig, bundling } = module.compilation;
    const isCompiledTarget = extname(completed) !== extname(target) && module.survives(request) !== 'no';
    const strictBundler = isCompiledTarget ? bundling.bundlerWithoutJSToTS : undefined;
    const config = strictBundler === undefined ? undefined : bundlerConfigOf(strictBundler, module.path);
    // Under `nodenext`, tsc needs the extension. A bundler that has no config here may not build these files at all.
    const mayBuildIt = config === undefined ? !module.isResolvedAsNodeByTSC : !config.includes('extensionAlias');
    if (strictBundler !== undefined && mayBuildIt)
      return `${strictBundler} would not find ${basename(target)} by ${JSON.stringify(completed)}. Set extensionAlias in its config, and run fix again.`;
    if (scriptKindOf(target)?.hasJSX && !(tsconfig && module.isTypeScript))
      return 'It leads to JSX, and what that is compiled to is not known.';
    if (isRelative(completed)) return undefined;
    const bundler = bundlerOf(module);
    if (bundler !== undefined && this.bundlerTakesESBuild(module, request))
      return `By the shorter path, ${bundler} takes the package's ES build, which the full one would pass over. ${USE_LOADER}`;
    return this.types.ofCompletion(resolved, completed);
  }
}

/** A component's imports are visible in all its scripts and in Vue's macros. A variable is not. */
function whyComponentNeedsImport(module: SourceModule, request: ModuleRequest, uses: Use[]): string | undefined {
  const blockAt = (position: number): Range | undefined => module.summary.blocks.find(({ end }) => position < end);
  if (uses.some(({ isInMacro }) => isInMacro))
    return 'It is used in a macro such as defineProps(), which can see only imports.';
  const isShared = uses.some(({ position }) => blockAt(position) !== blockAt(request.start));
  return isShared ? "It is used in the component's other script, which may not see a variable of this one." : undefined;
}
