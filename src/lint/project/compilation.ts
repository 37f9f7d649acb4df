// Works out what happens to a source file before Node sees it: nothing, type stripping, tsc, or a bundler.

import { dirname } from 'node:path';
import type { HiddenUses } from '../../ast/project-source/summary.js';
import { isComponentPath, isTypeScriptPath, scriptKindOf } from '../../platform/fs/extensions.js';
import { packageType } from '../../platform/fs/packages.js';
import { type Bundling, bundlingOf } from './bundlers.js';
import { type CompilerOptions, type TSConfig, TSConfigs } from './tsconfig.js';

export interface Compilation {
  tsconfig?: TSConfig;
  /** This is the format that the file's extension or its package.json settles. */
  declaredFormat?: string;
  /** Whether the file is CommonJS today, and only judged as an ES module. */
  isSwitched?: boolean;
  bundling: Bundling;
  /** Whether the file's static imports become `require()` calls, and whether its `import()` calls do. */
  importsBecomeRequire: boolean;
  importCallsBecomeRequire: boolean;
  /**
   * Says whether an import without `type` reaches Node even if nothing uses it as a value. Node's type stripping and
   * `verbatimModuleSyntax` keep it, and other compilers drop it.
   */
  keepsUnusedImports: 'yes' | 'maybe' | 'no';
  /** Says who resolves the file's specifiers. `maybe-node` stands for a tool that may or may not complete them. */
  resolvedBy: 'node' | 'maybe-node' | 'bundler';
  /** Whether the project says that a bundler builds the file. Its packages may then never be imported by Node. */
  isBundled: boolean;
  /** Whether the tsconfig is made for Node's type stripping, under which './a.js' does not lead to a.ts. */
  isTypeStripped?: boolean;
}

const REQUIRING_MODULES = ['commonjs', 'amd', 'umd', 'system', 'none'];

const lowerCase = (option: string | undefined): string => option?.toLowerCase() ?? '';

/** Whether `module` follows Node's own rules, as `nodenext` does. */
export const followsNode = ({ module }: CompilerOptions): boolean => lowerCase(module).startsWith('node');

/** Whether tsc itself writes no JavaScript, so that another tool compiles or runs the source. */
const emitsNothing = ({ noEmit, emitDeclarationOnly }: CompilerOptions): boolean => !!(noEmit || emitDeclarationOnly);

/** TypeScript 6 turned interop on, and made ES modules the default. */
const hasTypeScript6 = ({ typeScriptMajor }: TSConfig): boolean => (typeScriptMajor ?? 0) >= 6;

function isCompiledToCommonJS(path: string, tsconfig: TSConfig, isModulePackage: boolean): boolean {
  const { options } = tsconfig;
  const format = scriptKindOf(path)?.format;
  if (format !== undefined) return format === 'commonjs';
  if (followsNode(options)) return !isModulePackage;
  // tsx and Node's type stripping go by package.json, whatever `module` says.
  if (isModulePackage && (emitsNothing(options) || options.module === undefined)) return false;
  return options.module === undefined
    ? !hasTypeScript6(tsconfig)
    : REQUIRING_MODULES.includes(lowerCase(options.module));
}

const isForTypeStripping = (options: CompilerOptions): boolean =>
  emitsNothing(options) && followsNode(options) && !!options.erasableSyntaxOnly;

function keepsUnusedImports(path: string, options: CompilerOptions | undefined): Compilation['keepsUnusedImports'] {
  if (options?.verbatimModuleSyntax || options?.preserveValueImports) return 'yes';
  // Node strips neither JSX nor components.
  if (!isTypeScriptPath(path) || scriptKindOf(path)?.hasJSX) return 'no';
  if (!options) return 'maybe';
  if (isForTypeStripping(options)) return 'yes';
  const mayBeStripped = emitsNothing(options) && followsNode(options);
  return mayBeStripped || options.erasableSyntaxOnly || options.rewriteRelativeImportExtensions ? 'maybe' : 'no';
}

function resolverOf(path: string, options: CompilerOptions | undefined, bundling: Bundling): Compilation['resolvedBy'] {
  if (isComponentPath(path) || (!options && bundling.isBundlerInput)) return 'bundler';
  if (!options) return scriptKindOf(path)?.hasJSX ? 'maybe-node' : 'node';
  if (followsNode(options)) return 'node';
  if (emitsNothing(options))
    return bundling.bundler || lowerCase(options.moduleResolution) === 'bundler' ? 'bundler' : 'maybe-node';
  const mayRunSource = bundling.hasTypeScriptRunner && lowerCase(options.moduleResolution) === 'bundler';
  return bundling.bundler || mayRunSource ? 'maybe-node' : 'node';
}

/** Describes JavaScript that Node runs as it is written. */
export const notCompiled = (path: string): Compilation => ({
  declaredFormat: scriptKindOf(path)?.format ?? packageType(dirname(path)),
  bundling: { isLibrary: false },
  importsBecomeRequire: false,
  importCallsBecomeRequire: false,
  keepsUnusedImports: 'yes',
  resolvedBy: 'node',
  isBundled: false,
});

export class Compilations {
  private readonly tsconfigs: TSConfigs;
  private readonly asModule: boolean;
  private readonly bundlings = new Map<string, Bundling>();

  /** With `asModule`, each file counts as if its package had `"type": "module"`, and its tsconfig `nodenext`. */
  constructor(asModule: boolean) {
    this.asModule = asModule;
    this.tsconfigs = new TSConfigs(asModule);
  }

  /** Throws if the file's tsconfig cannot be read. */
  of(path: string): Compilation {
    const bundling = this.bundlingOf(dirname(path));
    const tsconfig = this.tsconfigOf(path);
    // JavaScript gets the aliases of a config near it, but it is compiled only if that config says so.
    const isCompiled =
      isTypeScriptPath(path) || isComponentPath(path) || (!!tsconfig && compilesJavaScript(tsconfig, path, bundling));
    const compiling = isCompiled ? tsconfig : undefined;
    const options = compiling?.options;
    const type = this.asModule ? 'module' : packageType(dirname(path));
    const importsBecomeRequire =
      !isComponentPath(path) &&
      (compiling ? isCompiledToCommonJS(path, compiling, type === 'module') : path.endsWith('.cts'));
    return {
      tsconfig,
      declaredFormat: scriptKindOf(path)?.format ?? type,
      isSwitched: type !== packageType(dirname(path)) && scriptKindOf(path)?.format === undefined,
      bundling,
      importsBecomeRequire,
      importCallsBecomeRequire: importsBecomeRequire && !!options && !followsNode(options),
      keepsUnusedImports: keepsUnusedImports(path, options),
      resolvedBy: resolverOf(path, options, bundling),
      isBundled: options
        ? !!bundling.bundler && emitsNothing(options) && !followsNode(options)
        : !!bundling.isBundlerInput,
      isTypeStripped: !!options && isForTypeStripping(options),
    };
  }

  private tsconfigOf(path: string): TSConfig | undefined {
    try {
      return this.tsconfigs.forFile(path);
    } catch (error) {
      // A framework may write the config that is extended only when it builds. JavaScript can do without.
      if (isTypeScriptPath(path) || error instanceof SyntaxError) throw error;
      return undefined;
    }
  }

  private bundlingOf(directory: string): Bundling {
    if (!this.bundlings.has(directory)) this.bundlings.set(directory, bundlingOf(directory));
    return this.bundlings.get(directory) as Bundling;
  }
}

/** With `allowJs` and `noEmit` alone, JavaScript is only type-checked, and Node may well run it as it is. */
function compilesJavaScript(tsconfig: TSConfig, path: string, { bundler }: Bundling): boolean {
  const { options } = tsconfig;
  const hasOutput = emitsNothing(options)
    ? bundler !== undefined && !followsNode(options)
    : options.outDir !== undefined;
  return hasOutput && tsconfig.includes(path);
}

/** Whether `import * as a` is compiled to a namespace object, and `import a` to `module.exports`, even in CommonJS. */
export function hasESModuleInterop({ tsconfig }: Compilation): boolean {
  return !tsconfig || (tsconfig.options.esModuleInterop ?? (followsNode(tsconfig.options) || hasTypeScript6(tsconfig)));
}

/** Whether tsc accepts a default import of CommonJS, and makes it `module.exports`. */
export function allowsDefaultImport(compilation: Compilation): boolean {
  const { allowSyntheticDefaultImports, moduleResolution } = compilation.tsconfig?.options ?? {};
  if (compilation.importsBecomeRequire) return hasESModuleInterop(compilation);
  return allowSyntheticDefaultImports ?? (hasESModuleInterop(compilation) || lowerCase(moduleResolution) === 'bundler');
}

/** Returns the compiler options that make uses which the source does not show. */
export function hiddenUsesFor({ tsconfig }: Compilation): HiddenUses {
  const {
    jsx,
    jsxFactory = 'React',
    jsxFragmentFactory = 'React',
    emitDecoratorMetadata,
    checkJs,
    strict = !!tsconfig && hasTypeScript6(tsconfig),
    strictNullChecks = strict,
  } = tsconfig?.options ?? {};
  const isAutomatic = lowerCase(jsx).startsWith('react-jsx');
  // Without a config, the bundler's settings name the factory, which as a rule is one of these.
  const factories = tsconfig ? [jsxFactory, jsxFragmentFactory] : ['React', 'h', 'Fragment'];
  const jsxFactories = isAutomatic ? [] : factories.map((factory) => factory.split('.')[0]);
  return { jsxFactories, emitDecoratorMetadata, strictNullChecks, checksJSDoc: checkJs };
}
