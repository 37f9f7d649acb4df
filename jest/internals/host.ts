// Describes the Jest that runs us: how it resolves, and what its version can do. Jest tells a transformer none of this.

import { isBuiltin } from 'node:module';
import { extname } from 'node:path';
import { SourceTextModule } from 'node:vm';
import { builtInName, type Resolver } from '../../src/files/files.js';
import { hasScriptExtension, scriptKindOf } from '../../src/platform/fs/extensions.js';
import { jestRequire, jestVersion, type ProjectConfig } from './jest-packages.js';

/** The methods of jest-resolve's resolver that we call. */
interface JestResolver {
  resolveModule(from: string, name: string, options: { conditions: string[] }): string;
  /** Applies `moduleNameMapper`, and returns null if no pattern matches. */
  resolveStubModuleName(from: string, name: string, options: { conditions: string[] }): string | null;
}

export interface JestHost {
  /** Resolves as Jest does in the project's test environment. */
  resolver: Resolver;
  /**
   * Returns each file that an import may resolve to. With `@jest-environment jsdom`, a test file can pick another
   * environment than the project's, and so another build of a package.
   */
  resolveInAnyEnvironment(specifier: string, from: string): string[];
  /** From 30.4, Jest puts the run-time keys of `module.exports` into the namespace itself, and reads each of them. */
  findsRuntimeKeys: boolean;
  /** Whether `require()` can load an ES module. */
  canRequireESM: boolean;
  /** Whether Jest strips the types of a file that no transformer takes. */
  stripsTypes: boolean;
  /** Returns false if Jest's copy of cjs-module-lexer throws on the source. */
  canLex(source: string): boolean;
}

const BROWSER_CONDITIONS = ['browser'];
const NODE_CONDITIONS = ['node', 'node-addons'];

/** Returns the conditions that the project's test environment adds for the `exports` of a package.json. */
function environmentConditions({ testEnvironment, testEnvironmentOptions }: ProjectConfig): string[] {
  const custom = testEnvironmentOptions.customExportConditions;
  if (Array.isArray(custom)) return custom;
  return /jsdom|happy-dom/.test(testEnvironment) ? BROWSER_CONDITIONS : NODE_CONDITIONS;
}

function undefinedIfThrows<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function createJestResolver(config: ProjectConfig): JestResolver {
  const load = jestRequire(config);
  const emptyModuleMap = load('jest-haste-map').ModuleMap.create(config.rootDir);
  return load('jest-runtime').default.createResolver(config, emptyModuleMap);
}

export function createJestHost(config: ProjectConfig): JestHost {
  const load = jestRequire(config);
  const [major, minor] = jestVersion(config).split('.').map(Number);
  const isAtLeast30 = (wantedMinor: number): boolean => major > 30 || (major === 30 && minor >= wantedMinor);
  const resolver = createJestResolver(config);
  const projectConditions = environmentConditions(config);
  const otherConditions = projectConditions === BROWSER_CONDITIONS ? NODE_CONDITIONS : BROWSER_CONDITIONS;

  function resolveIn(environment: string[], specifier: string, from: string, kind: string): string | undefined {
    if (isBuiltin(specifier)) return builtInName(specifier);
    const options = { conditions: [kind, 'default', ...environment] };
    return (
      undefinedIfThrows(() => resolver.resolveStubModuleName(from, specifier, options)) ??
      undefinedIfThrows(() => resolver.resolveModule(from, specifier, options))
    );
  }

  return {
    resolver: (specifier, from, kind) => resolveIn(projectConditions, specifier, from, kind),
    resolveInAnyEnvironment: (specifier, from) => {
      const environments = specifier.startsWith('.') ? [projectConditions] : [projectConditions, otherConditions];
      const paths = environments.flatMap((environment) => resolveIn(environment, specifier, from, 'import') ?? []);
      return [...new Set(paths)];
    },
    findsRuntimeKeys: isAtLeast30(4),
    canRequireESM: isAtLeast30(4) && 'hasAsyncGraph' in (SourceTextModule?.prototype ?? {}),
    stripsTypes: isAtLeast30(5),
    canLex: (source) => undefinedIfThrows(() => load('cjs-module-lexer').parse(source)) !== undefined,
  };
}

/** Whether Jest loads a file as a script, as far as its name shows. */
export function isScriptName(path: string, config: ProjectConfig): boolean {
  const mayBeScript = hasScriptExtension(path) && scriptKindOf(path)?.format !== 'module';
  return mayBeScript && !config.extensionsToTreatAsEsm.includes(extname(path));
}
