// Says why a rewrite of an import would not be safe. Each method returns the reason, or undefined if there is none.

import { readFileSync } from 'node:fs';
import { basename, dirname, extname } from 'node:path';
import type { Range } from '../ast/nodes.js';
import { type Declarations, readDeclarations } from '../ast/project-source/declarations.js';
import type { Use } from '../ast/project-source/uses.js';
import type { ModuleRequest } from '../ast/requests.js';
import type { ResolvedRequest } from '../checking/finding.js';
import type { ModuleExports } from '../checking/module-exports.js';
import type { SourceModule } from '../checking/source-module.js';
import { isComponentPath, scriptKindOf } from '../platform/fs/extensions.js';
import { isInNodeModules, packageType } from '../platform/fs/packages.js';
import { isPlainWord } from '../platform/syntax/names.js';
import { bundlerBuildsOf } from '../project/bundlers.js';
import { allowsDefaultImport, followsNode } from '../project/compilation.js';
import { declarationsFor } from '../project/installed-packages.js';
import { TestDoubleFinder } from '../project/test-doubles.js';
import type { CompilerOptions } from '../project/tsconfig.js';
import { isRelative } from '../resolve/specifiers.js';
import { StableMembers } from './stable-members.js';

const USE_LOADER = 'Run Node with --import cjs-named/register instead.';
/** tsc accepts `with { type: 'json' }` only under these values of `module`. */
const MODULES_WITH_ATTRIBUTES = ['esnext', 'preserve', 'nodenext', 'node18', 'node20'];

const isCapitalised = (name: string): boolean => /^\p{Lu}/u.test(name);

/** Returns the options by which tsc checks a file's types, if it does. */
function typeCheckOptionsOf({ isTypeScript, compilation }: SourceModule): CompilerOptions | undefined {
  const options = compilation.tsconfig?.options;
  return isTypeScript || options?.checkJs ? options : undefined;
}

/** Names who may bundle a file, for a message. */
function bundlerOf({ compilation, resolvedBy, path }: SourceModule): string | undefined {
  const { bundler, isLibrary } = compilation.bundling;
  if (bundler !== undefined) return bundler;
  if (isLibrary) return "a bundler of this library's users";
  return isComponentPath(path) || resolvedBy === 'bundler' ? 'a bundler' : undefined;
}

export class Hazards {
  private readonly exports: ModuleExports;
  private readonly staticImports: Map<string, string[]>;
  private readonly cycles = new Map<string, boolean>();
  private readonly declarations = new Map<string, Declarations | undefined>();
  private readonly testDoubles = new TestDoubleFinder();
  private readonly stableMembers: StableMembers;

  /** `staticImports` has the files that each module imports statically. */
  constructor(exports: ModuleExports, staticImports: Map<string, string[]>) {
    this.exports = exports;
    this.staticImports = staticImports;
    this.stableMembers = new StableMembers(exports);
  }

  /** Judges taking `module.exports` by a default import. */
  ofDefaultImport(resolved: ResolvedRequest): string | undefined {
    const { module, request } = resolved;
    if (this.testDoubles.around(module.path).mockedSpecifiers.has(request.specifier as string))
      return `A test mocks the module with a factory, which may give no default export. ${USE_LOADER}`;
    return this.inBundler(resolved) ?? this.inTypeCheck(resolved);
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

  private inTypeCheck(resolved: ResolvedRequest): string | undefined {
    const options = typeCheckOptionsOf(resolved.module);
    if (!options) return undefined;
    if (!allowsDefaultImport(resolved.module.compilation))
      return 'tsc allows a default import of CommonJS only with "esModuleInterop". Set that, and run fix again.';
    const path = this.declarationPathOf(resolved);
    if (path === undefined) return undefined;
    // Where tsc follows Node, it knows that the default is the whole module, unless the types are an ES module's.
    const isWrong = followsNode(options)
      ? (scriptKindOf(path)?.format ?? packageType(dirname(path))) === 'module'
      : this.declarationsOf(resolved)?.hasDefault;
    return isWrong
      ? `By the package's types, its default export is not the whole module, so tsc would fail. ${USE_LOADER}`
      : undefined;
  }

  /** Judges taking a name out of the imports, whatever takes its place. */
  private ofRemoval(resolved: ResolvedRequest, name: string, uses: Use[], isExported: boolean): string | undefined {
    const { module, request } = resolved;
    const declarations = module.isTypeScript ? this.declarationsOf(resolved) : undefined;
    const mayBeType = module.isTypeScript && (isCapitalised(name) || declarations?.typeNames.has(name));
    if (uses.some(({ meaning }) => meaning === 'type') || (isExported && mayBeType))
      return 'It may also be used as a type, which a variable is not.';
    if (uses.some(({ isInEnum }) => isInEnum)) return 'An enum uses it, and may need it to be a constant.';
    return module.detailsOf(request).hasTSDirective
      ? 'A @ts-ignore or @ts-expect-error holds for the import, and would not for the variable.'
      : undefined;
  }

  /** Whether each use of an imported name can become a member of the default import, as in `config.has(…)`. */
  allowsMembers(resolved: ResolvedRequest, name: string, variable: string): boolean {
    const { module, request } = resolved;
    const uses = request.isExport ? [] : module.usesOf(request, variable);
    // JSX, a decorator and `typeof` in a type allow a member only after a dot.
    if (
      request.isExport ||
      !isPlainWord(name) ||
      uses.some(({ meaning, isHidden }) => isHidden || meaning === 'either')
    )
      return false;
    return this.ofRemoval(resolved, name, uses, false) === undefined;
  }

  /** Judges turning an imported name into a variable. For an `export *`, `variable` is undefined. */
  ofVariable(resolved: ResolvedRequest, name: string, variable: string | undefined): string | undefined {
    const { module, request, target } = resolved;
    const uses = variable === undefined || request.isExport ? [] : module.usesOf(request, variable);
    const isExported = request.isExport || uses.some(({ meaning }) => meaning === 'either');
    const reason = this.ofRemoval(resolved, name, uses, isExported);
    if (reason !== undefined) return reason;
    if (module.isTypeScript && this.declarationsOf(resolved)?.assertions.has(name))
      return 'It is an assertion function or never returns, which tsc does not see through a variable.';
    if (this.testDoubles.around(module.path).replacedNames.has(name))
      return `The project spies on a member of this name or assigns it, and a variable would keep the first value. ${USE_LOADER}`;
    const mayBeInDeclarations = isExported || uses.some(({ meaning }) => meaning !== 'value');
    if (mayBeInDeclarations && typeCheckOptionsOf(module)?.isolatedDeclarations)
      return 'With "isolatedDeclarations", tsc refuses to export a variable that has no written type.';
    if ((isExported || uses.some(({ isHoisted }) => isHoisted)) && this.isInCycle(module.path))
      return 'The file is in an import cycle, which may use its exports before a variable has its value.';
    const inComponent = isComponentPath(module.path) ? whyComponentNeedsImport(module, request, uses) : undefined;
    if (inComponent !== undefined) return inComponent;
    // By custom, a name with a capital is that of a constructor or a component, which gets no `this` from its object.
    const mayBeCalled =
      !isCapitalised(name) && (isExported || uses.some(({ role, isHidden }) => role === 'call' || isHidden));
    const unstable = this.stableMembers.whyUnstable(target, name, mayBeCalled);
    return unstable && `${unstable} ${USE_LOADER}`;
  }

  /** Judges writing the specifier that Node needs. */
  ofCompletion(resolved: ResolvedRequest, completed: string): string | undefined {
    const { module, request, target } = resolved;
    const { tsconfig, bundling } = module.compilation;
    const isCompiledTarget = extname(completed) !== extname(target);
    if (isCompiledTarget && bundling.bundlerWithoutJSToTS !== undefined)
      return `${bundling.bundlerWithoutJSToTS} would not find ${basename(target)} by ${JSON.stringify(completed)}.`;
    if (scriptKindOf(target)?.hasJSX && !(tsconfig && module.isTypeScript))
      return 'It leads to JSX, and what that is compiled to is not known.';
    if (isRelative(completed)) return undefined;
    const bundler = bundlerOf(module);
    if (bundler !== undefined && this.bundlerTakesESBuild(module, request))
      return `By the shorter path, ${bundler} takes the package's ES build, which the full one would pass over. ${USE_LOADER}`;
    const losesTypes =
      typeCheckOptionsOf(module) &&
      this.declarationPathOf(resolved) &&
      !declarationsFor(completed, module.path, target);
    return losesTypes
      ? `The package has no types for ${JSON.stringify(completed)}, so tsc would fail. ${USE_LOADER}`
      : undefined;
  }

  /** Judges adding `with { type: 'json' }`. */
  ofAttribute({ module }: ResolvedRequest): string | undefined {
    const options = typeCheckOptionsOf(module);
    if (!options || MODULES_WITH_ATTRIBUTES.includes(options.module?.toLowerCase() ?? 'esnext')) return undefined;
    return 'tsc allows import attributes only with a newer "module", such as "nodenext". Set that, and run fix again.';
  }

  private declarationPathOf({ module, request, target }: ResolvedRequest): string | undefined {
    return declarationsFor(request.specifier as string, module.path, target);
  }

  private declarationsOf(resolved: ResolvedRequest): Declarations | undefined {
    const path = this.declarationPathOf(resolved);
    if (path === undefined) return undefined;
    if (!this.declarations.has(path)) this.declarations.set(path, readDeclarations(path, readFileSync(path, 'utf8')));
    return this.declarations.get(path);
  }

  private isInCycle(file: string): boolean {
    if (!this.cycles.has(file)) {
      // A dependency does not import the project's own files.
      const importsOf = (path: string): string[] => (isInNodeModules(path) ? [] : (this.staticImports.get(path) ?? []));
      const reached = new Set(importsOf(file));
      for (const path of reached) if (!reached.has(file)) for (const next of importsOf(path)) reached.add(next);
      this.cycles.set(file, reached.has(file));
    }
    return this.cycles.get(file) as boolean;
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
