// What the transformer needs from the Jest that runs it. Jest hands a transformer none of this.

import { createRequire, isBuiltin } from 'node:module';
import { extname } from 'node:path';
import { SourceTextModule } from 'node:vm';
import type { TransformOptions } from '@jest/transform';
import { builtInName, type Resolver } from '../../src/files/files.js';
import { isSupportedHost } from '../../src/platform/diagnostics/host-versions.js';

export type ProjectConfig = TransformOptions['config'];

interface JestResolver {
  resolveModule(from: string, name: string, options: { conditions: string[] }): string;
  resolveStubModuleName(from: string, name: string, options: { conditions: string[] }): string | null;
}

export interface JestHost {
  resolver: Resolver;
  /** What an import leads to in the project's environment, and in the other that a test file may pick. */
  filesFor(specifier: string, from: string): string[];
  /** From 30.4, Jest lists a module's run-time keys itself, and reads each. */
  findsRuntimeKeys: boolean;
  /** Whether `require()` can load an ES module. */
  requiresModules: boolean;
  /** Whether Jest strips the types of a file that no transformer takes. */
  stripsTypes: boolean;
  /** Whether Jest's own lexer gets through a text. */
  canLex(text: string): boolean;
}

const BROWSER = ['browser'];
const NODE = ['node', 'node-addons'];

function environmentConditions({ testEnvironment, testEnvironmentOptions }: ProjectConfig): string[] {
  const custom = testEnvironmentOptions.customExportConditions;
  if (Array.isArray(custom)) return custom;
  return /jsdom|happy-dom/.test(testEnvironment) ? BROWSER : NODE;
}

/** Loads Jest's own packages. The test runner depends on the jest-runtime in use, whatever the layout of node_modules. */
export const jestRequire = (config: ProjectConfig): NodeJS.Require =>
  createRequire(createRequire(config.testRunner).resolve('jest-runtime'));

const jestVersion = (config: ProjectConfig): string => jestRequire(config)('jest-runtime/package.json').version;

/** A test runner of another make may bring no jest-runtime to ask, and is then given the benefit of the doubt. */
export function isSupportedJest(config: ProjectConfig): boolean {
  try {
    return isSupportedHost('Jest', '29.7', jestVersion(config));
  } catch {
    return true;
  }
}

export function jestHost(config: ProjectConfig): JestHost {
  const load = jestRequire(config);
  const [major, minor] = jestVersion(config).split('.').map(Number);
  const isRecent = major > 30 || (major === 30 && minor >= 4);
  const modules = load('jest-haste-map').ModuleMap.create(config.rootDir);
  const resolver: JestResolver = load('jest-runtime').default.createResolver(config, modules);
  const attempt = (find: () => string | null): string | undefined => {
    try {
      return find() ?? undefined;
    } catch {
      return undefined;
    }
  };
  const resolveIn = (environment: string[], specifier: string, from: string, kind: string): string | undefined => {
    if (isBuiltin(specifier)) return builtInName(specifier);
    const options = { conditions: [kind, 'default', ...environment] };
    return (
      attempt(() => resolver.resolveStubModuleName(from, specifier, options)) ??
      attempt(() => resolver.resolveModule(from, specifier, options))
    );
  };
  const own = environmentConditions(config);
  return {
    resolver: (specifier, from, kind) => resolveIn(own, specifier, from, kind),
    filesFor: (specifier, from) => {
      const environments = specifier.startsWith('.') ? [own] : [own, own === BROWSER ? NODE : BROWSER];
      return [
        ...new Set(environments.flatMap((environment) => resolveIn(environment, specifier, from, 'import') ?? [])),
      ];
    },
    findsRuntimeKeys: isRecent,
    requiresModules: isRecent && 'hasAsyncGraph' in (SourceTextModule?.prototype ?? {}),
    stripsTypes: major > 30 || (major === 30 && minor >= 5),
    canLex: (text) => attempt(() => load('cjs-module-lexer').parse(text) && '') !== undefined,
  };
}

/** Whether Jest loads a file as a script, as far as its name shows. */
export function isScriptName(path: string, config: ProjectConfig): boolean {
  const extension = extname(path);
  return /^\.c?[jt]sx?$/.test(extension) && !config.extensionsToTreatAsEsm.includes(extension);
}
