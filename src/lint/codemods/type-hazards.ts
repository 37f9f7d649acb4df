// Says why tsc would refuse a rewrite. A method whose name starts with `of` returns the reason, or undefined if there is none.

import { dirname } from 'node:path';
import type { Declarations } from '../../ast/project-source/declarations.js';
import type { Use } from '../../ast/project-source/uses.js';
import { isDeclaredModule } from '../../platform/fs/packages.js';
import { isCapitalised } from '../../text/names.js';
import type { ResolvedRequest } from '../checking/finding.js';
import type { SourceModule } from '../checking/source-module.js';
import { allowsDefaultImport, followsNode } from '../project/compilation.js';
import { declarationsFor, installedMajorOf } from '../project/installed-packages.js';
import type { PackageTypes } from '../project/package-types.js';
import type { CompilerOptions } from '../project/tsconfig.js';
import type { Unwrapping } from './fixes.js';

export const USE_LOADER = 'Run Node with --import cjs-named/register instead.';
const SET_NODENEXT = 'only with a newer "module", such as "nodenext". Set that, and run fix again.';

/** tsc accepts `with { type: 'json' }` only under these values of `module`. No version of it has one as its default. */
const MODULES_WITH_ATTRIBUTES: unknown[] = ['esnext', 'preserve', 'nodenext', 'node18', 'node20'];

/** Returns the options by which tsc checks a file's types, if it does. */
function typeCheckOptionsOf({ isTypeScript, compilation }: SourceModule): CompilerOptions | undefined {
  const options = compilation.tsconfig?.options;
  return isTypeScript || options?.checkJs ? options : undefined;
}

export class TypeHazards {
  private readonly types: PackageTypes;

  constructor(types: PackageTypes) {
    this.types = types;
  }

  /** Judges taking `module.exports` by a default import. */
  ofDefaultImport(resolved: ResolvedRequest): string | undefined {
    const options = typeCheckOptionsOf(resolved.module);
    if (!options) return undefined;
    if (!allowsDefaultImport(resolved.module.compilation))
      return 'tsc allows a default import of CommonJS only with "esModuleInterop". Set that, and run fix again.';
    return this.typesDefaultAsWhole(resolved, options)
      ? undefined
      : `By the package's types, its default export is not the whole module, so tsc would fail. ${USE_LOADER}`;
  }

  /** Where tsc follows Node, it knows that the default is the whole module, unless the types are an ES module's. */
  private typesDefaultAsWhole(resolved: ResolvedRequest, options: CompilerOptions): boolean {
    const path = this.declarationPathOf(resolved);
    return (
      path === undefined || !(followsNode(options) ? isDeclaredModule(path) : this.declarationsOf(resolved)?.hasDefault)
    );
  }

  ofVariable(resolved: ResolvedRequest, name: string, uses: Use[], isExported: boolean): string | undefined {
    const { module } = resolved;
    const declarations = module.isTypeScript ? this.declarationsOf(resolved) : undefined;
    const mayBeType = module.isTypeScript && (isCapitalised(name) || declarations?.typeNames.has(name));
    if (uses.some(({ meaning, isInMetadata }) => meaning === 'type' || isInMetadata) || (isExported && mayBeType))
      return 'It may also be used as a type, which a variable is not.';
    if (declarations?.assertions.has(name))
      return 'It is an assertion function or never returns, which tsc does not see through a variable.';
    const mayBeInDeclarations = isExported || uses.some(({ meaning }) => meaning !== 'value');
    return mayBeInDeclarations && typeCheckOptionsOf(module)?.isolatedDeclarations
      ? 'With "isolatedDeclarations", tsc refuses to export a variable that has no written type.'
      : undefined;
  }

  /** Whether the name is a class, and a compiler runs. Node's type stripping refuses `import A = pkg.A`. */
  allowsAlias(resolved: ResolvedRequest, name: string): boolean {
    const { tsconfig, keepsUnusedImports } = resolved.module.compilation;
    const isCompiled = !!tsconfig && !tsconfig.options.erasableSyntaxOnly && keepsUnusedImports !== 'maybe';
    return resolved.module.isTypeScript && isCompiled && !!this.declarationsOf(resolved)?.classNames.has(name);
  }

  unwrappingOf(resolved: ResolvedRequest): Unwrapping {
    const options = typeCheckOptionsOf(resolved.module);
    if (!resolved.module.isTypeScript || this.declarationPathOf(resolved) === undefined) return 'untyped';
    const seesWrapper =
      options && this.declarationsOf(resolved)?.hasDefault && this.typesDefaultAsWhole(resolved, options);
    return seesWrapper ? 'typed-as-wrapper' : 'typed-as-default';
  }

  ofCompletion(resolved: ResolvedRequest, completed: string): string | undefined {
    const { module, target } = resolved;
    const losesTypes =
      typeCheckOptionsOf(module) &&
      this.declarationPathOf(resolved) &&
      !declarationsFor(completed, module.path, target);
    return losesTypes
      ? `The package has no types for ${JSON.stringify(completed)}, so tsc would fail. ${USE_LOADER}`
      : undefined;
  }

  /** Judges adding `with { type: 'json' }`. */
  ofAttribute(module: SourceModule): string | undefined {
    const options = typeCheckOptionsOf(module);
    const isAllowed = !options || MODULES_WITH_ATTRIBUTES.includes(options.module?.toLowerCase());
    return isAllowed ? undefined : `tsc allows import attributes ${SET_NODENEXT}`;
  }

  ofImportMeta(module: SourceModule): string | undefined {
    const options = typeCheckOptionsOf(module);
    if (!options) return undefined;
    const isAllowed =
      options.module === undefined
        ? (module.compilation.tsconfig?.typeScriptMajor ?? 0) >= 6
        : !/^es(?:6|2015)$/i.test(options.module);
    if (!isAllowed) return `tsc allows import.meta ${SET_NODENEXT}`;
    return installedMajorOf('@types/node', dirname(module.path)) === undefined
      ? "tsc needs Node's types for what takes its place. Install @types/node, and run fix again."
      : undefined;
  }

  private declarationPathOf({ module, request, target }: ResolvedRequest): string | undefined {
    return this.types.pathFor(request.specifier as string, module.path, target);
  }

  private declarationsOf(resolved: ResolvedRequest): Declarations | undefined {
    const path = this.declarationPathOf(resolved);
    return path === undefined ? undefined : this.types.at(path);
  }
}
