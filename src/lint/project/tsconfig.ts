// Finds the tsconfig.json that a file is compiled by.

import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { createFilesMatcher, createPathsMatcher, parseTsconfig, type TsConfigJson } from 'get-tsconfig';
import { type ParseError, parse, printParseErrorCode } from 'jsonc-parser/lib/esm/main.js';
import { codedError, messageOf } from '../../platform/diagnostics/errors.js';
import { withoutBOM } from '../../platform/fs/package-json.js';
import { lineFinder } from '../../text/lines.js';
import { installedMajorOf } from './installed-packages.js';

export type CompilerOptions = TsConfigJson.CompilerOptions;

/** get-tsconfig takes whatever it can make of a broken file. What it has read stands in its cache, as "readFileSync:<path>:utf8". */
function assertReadWhole(cache: Map<string, string>): void {
  for (const [key, text] of cache) {
    const [, path] = /^readFileSync:(.*):utf-?8$/s.exec(key) ?? [];
    if (path === undefined) continue;
    const errors: ParseError[] = [];
    parse(withoutBOM(text), errors, { allowTrailingComma: true, allowEmptyContent: true });
    if (errors.length === 0) continue;
    const fault = text.includes('\0')
      ? 'it is saved as UTF-16. Save it as UTF-8'
      : `${printParseErrorCode(errors[0].error)} in line ${lineFinder(text)(errors[0].offset)}`;
    throw codedError('ERR_CJS_NAMED_UNREADABLE', `Cannot read ${path}: ${fault}`, SyntaxError);
  }
}

export class TSConfig {
  readonly path: string;
  /** These are the options with `extends` applied, and with those that others imply. */
  readonly options: CompilerOptions;
  readonly hasOptions: boolean;
  /** This is the major version of the TypeScript that is installed for it. */
  readonly typeScriptMajor: number | undefined;
  /** These are the paths of the configs under `references`. */
  readonly references: string[];
  readonly includes: (file: string) => boolean;
  /** Returns the paths that `paths` and `baseUrl` give for a specifier, without their extensions completed. */
  readonly pathsFor: (specifier: string) => string[];

  /** Throws if the file, or one that it extends, cannot be read. If one is there but broken, that is a `SyntaxError`. */
  constructor(path: string, overrides: CompilerOptions) {
    const cache = new Map<string, string>();
    try {
      const result = { path, config: parseTsconfig(path, cache) };
      // A jsconfig.json is a tsconfig.json with other defaults.
      if (basename(path) === 'jsconfig.json')
        result.config.compilerOptions = { allowJs: true, noEmit: true, ...result.config.compilerOptions };
      const matchesFile = createFilesMatcher(result);
      this.path = path;
      this.typeScriptMajor = installedMajorOf('typescript', dirname(path));
      this.hasOptions = Object.keys(result.config.compilerOptions ?? {}).length > 0;
      this.options = { ...result.config.compilerOptions, ...overrides };
      this.references = (result.config.references ?? []).map((reference) => resolve(dirname(path), reference.path));
      this.includes = (file) => matchesFile(file) !== undefined;
      this.pathsFor = createPathsMatcher(result) ?? (() => []);
    } catch (error) {
      throw codedError('ERR_CJS_NAMED_UNREADABLE', `Cannot read ${path}: ${messageOf(error)}`);
    } finally {
      assertReadWhole(cache);
    }
  }

  /** Returns the places in the source that a file below `outDir` may be compiled from, with the output's extension. */
  sourcesOfOutput(output: string): string[] {
    const { outDir, rootDir } = this.options;
    const directory = dirname(this.path);
    const inOutDir = outDir === undefined ? '..' : relative(resolve(directory, outDir), output);
    if (inOutDir.startsWith('..') || isAbsolute(inOutDir)) return [];
    return (rootDir === undefined ? ['src', '.'] : [rootDir]).map((root) => resolve(directory, root, inOutDir));
  }
}

/** These options are what `check --as-module` takes every config to have. */
const FOR_ES_MODULES: CompilerOptions = { module: 'nodenext', moduleResolution: 'nodenext' };

export class TSConfigs {
  private readonly overrides: CompilerOptions;
  private readonly byPath = new Map<string, TSConfig | Error>();
  private readonly nearestByDirectory = new Map<string, string | undefined>();

  constructor(asModule: boolean) {
    this.overrides = asModule ? FOR_ES_MODULES : {};
  }

  /**
   * Returns the nearest config, or the one among its references that includes the file. Like esbuild and tsx, it
   * returns the nearest one even for a file that this leaves out, such as a test.
   */
  forFile(file: string): TSConfig | undefined {
    const path = this.nearestPath(dirname(file));
    if (path === undefined) return undefined;
    const nearest = this.at(path);
    if (nearest.references.length === 0) return nearest;
    const candidates = new Set([nearest]);
    for (const config of candidates) {
      if (config.includes(file)) return config;
      for (const reference of config.references) {
        const referenced = reference.endsWith('.json') ? reference : join(reference, 'tsconfig.json');
        // A framework may write such a file only when it builds.
        if (existsSync(referenced)) candidates.add(this.at(referenced));
      }
    }
    // A config that only lists others has no options to go by.
    return nearest.hasOptions ? nearest : ([...candidates][1] ?? nearest);
  }

  private nearestPath(directory: string): string | undefined {
    if (!this.nearestByDirectory.has(directory)) {
      const here = ['tsconfig.json', 'jsconfig.json'].map((name) => join(directory, name)).find(existsSync);
      const isLast = dirname(directory) === directory || basename(directory) === 'node_modules';
      this.nearestByDirectory.set(directory, here ?? (isLast ? undefined : this.nearestPath(dirname(directory))));
    }
    return this.nearestByDirectory.get(directory);
  }

  private at(path: string): TSConfig {
    let config = this.byPath.get(path);
    try {
      config ??= new TSConfig(path, this.overrides);
    } catch (error) {
      config = error as Error;
    }
    this.byPath.set(path, config);
    if (config instanceof Error) throw config;
    return config;
  }
}

/** Returns the `outDir` of the tsconfig.json in a folder, if that lies below it and not around the sources. */
export function outputFolderOf(folder: string): string | undefined {
  const path = join(folder, 'tsconfig.json');
  const outDir = existsSync(path) ? new TSConfig(path, {}).options.outDir : undefined;
  const output = resolve(folder, outDir ?? '.');
  return output.startsWith(folder + sep) && basename(output) !== 'src' ? output : undefined;
}
