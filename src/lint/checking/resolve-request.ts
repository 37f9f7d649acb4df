// Finds where an import leads, as Node would and as the file's compiler means it.

import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isTypeScriptPath, scriptKindOf } from '../../platform/fs/extensions.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import { resolveImport } from '../../platform/node/resolve-import.js';
import type { Files, RequestKind } from '../../resolve/files/files.js';
import { resolveFile } from '../../resolve/resolve-file.js';
import { isPackageSubpath, isRelative } from '../../resolve/specifiers.js';
import { declarationsFor, installedPackageDirectory } from '../project/installed-packages.js';
import type { SourceModule } from './source-module.js';

export type RequestTarget =
  | {
      kind: 'found';
      /** This is a file, or the `node:` name of a built-in module. */
      path: string;
      /** This is set if Node refuses the specifier as it is written, and holds the one that it needs. */
      completed?: string;
      /** Whether only the `paths` or `baseUrl` of a tsconfig lead there. */
      isAlias?: boolean;
    }
  // The package is installed, but its `exports` do not have the subpath.
  | { kind: 'unexported' }
  // The file does not exist. `mayBeBuiltLater` is set for one of a linked package.
  | { kind: 'missing'; mayBeBuiltLater?: boolean }
  // The package is not installed, or the specifier means something to a tool that we do not know.
  | { kind: 'unresolved' };

/** These are tried after a specifier without an extension, each with the extension that its compiled file has. */
const SOURCE_EXTENSIONS = new Map([
  ['.ts', '.js'],
  ['.tsx', '.js'],
  ['.js', '.js'],
  ['.jsx', '.js'],
  ['.mts', '.mjs'],
  ['.mjs', '.mjs'],
  ['.cts', '.cjs'],
  ['.cjs', '.cjs'],
  ['.json', '.json'],
  ['.vue', '.vue'],
]);
const UNEXPORTED_CODES: unknown[] = ['ERR_PACKAGE_PATH_NOT_EXPORTED', 'ERR_PACKAGE_IMPORT_NOT_DEFINED'];

/** A source file, and what has to be appended to the specifier that led to it: '', '.ts' or '/index.ts'. */
type SourceMatch = [path: string, suffix: string];

/** Turns a source's suffix into the one that a specifier has: '/index.ts' into '/index.js', for tsc's output. */
const suffixFor = (suffix: string, style: 'source' | 'output'): string =>
  style === 'source' ? suffix : suffix.replace(/\.\w+$/, (extension) => SOURCE_EXTENSIONS.get(extension) ?? extension);

export class RequestResolver {
  private readonly files: Files;
  private readonly realFiles = new Map<string, string | undefined>();
  private readonly targets = new Map<string, RequestTarget>();

  constructor(files: Files) {
    this.files = files;
  }

  resolve(module: SourceModule, specifier: string, kind: RequestKind): RequestTarget {
    const isCompiled = module.isTypeScript || module.resolvedBy !== 'node' || module.compilation.importsBecomeRequire;
    const suffixStyle = isCompiled && this.writesSourceExtensions(module) ? 'source' : 'output';
    const key = [
      dirname(module.path),
      module.compilation.tsconfig?.path,
      isCompiled,
      suffixStyle,
      kind,
      specifier,
    ].join('\0');
    if (!this.targets.has(key)) {
      const inSource =
        isCompiled && isRelative(specifier) ? this.resolveInSource(module, specifier, suffixStyle) : undefined;
      this.targets.set(key, inSource ?? this.resolveAsNode(module, specifier, kind));
    }
    return this.targets.get(key) as RequestTarget;
  }

  /** Whether a specifier should end in .ts, as Node's type stripping needs, and not in .js, as tsc's output does. */
  private writesSourceExtensions({ path, compilation, requests }: SourceModule): boolean {
    const options = compilation.tsconfig?.options;
    if (options) return !!(options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions);
    const meansTypeScript = (specifier = ''): boolean =>
      isRelative(specifier) && specifier.endsWith('.js') && !this.realFile(join(dirname(path), specifier));
    return !scriptKindOf(path)?.hasJSX && !requests.some(({ specifier }) => meansTypeScript(specifier));
  }

  private realFile(path: string): string | undefined {
    if (!this.realFiles.has(path)) {
      const isFile = existsSync(path) && statSync(path).isFile();
      this.realFiles.set(path, isFile ? realpathSync(path) : undefined);
    }
    return this.realFiles.get(path);
  }

  /** Finds the source that a path means to a compiler: a.js may be a.ts, and a may be a.ts or a/index.ts. */
  private findSource(path: string, isDirectory = false): SourceMatch | undefined {
    const extensions = [...SOURCE_EXTENSIONS.keys()];
    const stem = path.slice(0, path.length - extname(path).length);
    const compiledFrom = extensions.filter(
      (each) => SOURCE_EXTENSIONS.get(each) === extname(path).replace('.jsx', '.js'),
    );
    const asFile: SourceMatch[] = [
      ...compiledFrom.map((extension): SourceMatch => [stem + extension, '']),
      [path, ''],
      ...extensions.map((extension): SourceMatch => [path + extension, extension]),
    ];
    const asDirectory = extensions.map(
      (extension): SourceMatch => [join(path, `index${extension}`), `/index${extension}`],
    );
    for (const [candidate, suffix] of isDirectory ? asDirectory : [...asFile, ...asDirectory]) {
      const real = this.realFile(candidate);
      if (real !== undefined) return [real, suffix];
    }
    return undefined;
  }

  private resolveInSource(
    module: SourceModule,
    specifier: string,
    style: 'source' | 'output',
  ): RequestTarget | undefined {
    const isDirectory = /(?:\/|(?:^|\/)\.\.?)$/.test(specifier);
    const [path, suffix] = this.findSource(join(dirname(module.path), specifier), isDirectory) ?? [];
    if (path === undefined) return undefined;
    const extension = extname(path);
    if (!suffix) {
      const needsSourceExtension = module.compilation.isTypeStripped && style === 'source' && isTypeScriptPath(path);
      const withIt = specifier.slice(0, specifier.length - extname(specifier).length) + extension;
      return { kind: 'found', path, completed: needsSourceExtension && withIt !== specifier ? withIt : undefined };
    }
    return { kind: 'found', path, completed: specifier.replace(/\/$/, '') + suffixFor(suffix, style) };
  }

  /** Returns the target of an import of types, which may be a declaration file with no code beside it. */
  resolveTypes(module: SourceModule, specifier: string): RequestTarget {
    const target = this.resolve(module, specifier, 'import');
    if (target.kind === 'found' || target.kind === 'unexported') return target;
    const path =
      isRelative(specifier) || isPackageSubpath(specifier) ? declarationsFor(specifier, module.path) : undefined;
    if (path === undefined || /\.[cm]?js$/.test(specifier)) return { kind: 'unresolved' };
    const completions = ['.js', '/index.js'].map((suffix) => specifier.replace(/\/$/, '') + suffix);
    return { kind: 'found', path, completed: completions.find((each) => declarationsFor(each, module.path) === path) };
  }

  private resolveAsNode(module: SourceModule, specifier: string, kind: RequestKind): RequestTarget {
    const { tsconfig } = module.compilation;
    const { path, completed } =
      kind === 'import'
        ? resolveFile(specifier, module.path, this.files)
        : { path: this.files.resolve(specifier, module.path), completed: undefined };
    if (path !== undefined && completed === undefined)
      return { kind: 'found', path: this.sourceOfOutput(path, module) ?? path };
    for (const aliased of isRelative(specifier) ? [] : (tsconfig?.pathsFor(specifier) ?? [])) {
      const [source, suffix = ''] = this.findSource(aliased) ?? [];
      if (source === undefined || isInNodeModules(source)) continue;
      // Under `nodenext`, tsc wants the extension on an alias too. Only a pattern can pass that on.
      const whole = specifier + suffixFor(suffix, this.writesSourceExtensions(module) ? 'source' : 'output');
      const leadsThere = tsconfig?.pathsFor(whole).some((each) => this.findSource(each)?.[0] === source);
      const needsWhole = suffix !== '' && module.isResolvedAsNodeByTSC && leadsThere;
      return { kind: 'found', path: source, isAlias: true, completed: needsWhole ? whole : undefined };
    }
    if (path !== undefined) return { kind: 'found', path, completed };
    // JavaScript that is written for a bundler may mean './App.jsx' by './App'.
    const inSource =
      isRelative(specifier) && !isInNodeModules(module.path)
        ? this.resolveInSource(module, specifier, 'source')
        : undefined;
    if (inSource?.kind === 'found' && inSource.completed !== undefined) return inSource;
    return kind === 'import' ? this.explainFailure(module, specifier) : { kind: 'unresolved' };
  }

  /** `#config` or the package's own name may lead TypeScript into its `outDir`, which means the source of that file. */
  private sourceOfOutput(path: string, { isTypeScript, compilation }: SourceModule): string | undefined {
    const candidates = isTypeScript && !isInNodeModules(path) ? compilation.tsconfig?.sourcesOfOutput(path) : undefined;
    return candidates?.map((candidate) => this.findSource(candidate)?.[0]).find(Boolean);
  }

  private explainFailure(module: SourceModule, specifier: string): RequestTarget {
    const { code, url } = resolutionError(specifier, module.path);
    const unbuilt =
      url?.startsWith('file:') && !isRelative(specifier) ? this.sourceOfOutput(fileURLToPath(url), module) : undefined;
    if (unbuilt !== undefined) return { kind: 'found', path: unbuilt };
    // TypeScript may mean a declaration file, or one that is generated. A bundler has conditions and plugins of its own.
    if (module.resolvedBy === 'bundler' || (module.isTypeScript && isRelative(specifier)))
      return { kind: 'unresolved' };
    if (UNEXPORTED_CODES.includes(code) || (specifier.startsWith('#/') && url === undefined))
      return { kind: 'unexported' };
    if (isRelative(specifier)) return { kind: 'missing' };
    const directory = installedPackageDirectory(specifier, dirname(module.path));
    if (directory !== undefined) return { kind: 'missing', mayBeBuiltLater: !isInNodeModules(directory) };
    return specifier.startsWith('#') && url !== undefined
      ? { kind: 'missing', mayBeBuiltLater: true }
      : { kind: 'unresolved' };
  }
}

/** Returns the code of Node's error for an import, and the URL that it tried if it got that far. */
function resolutionError(specifier: string, from: string): { code?: string; url?: string } {
  try {
    resolveImport(specifier, pathToFileURL(from).href);
    return {};
  } catch (error) {
    return error as { code?: string; url?: string };
  }
}
