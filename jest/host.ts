// What the transformer needs from the Jest that runs it. Jest hands a transformer none of this.

import { createRequire, isBuiltin } from 'node:module';
import { extname } from 'node:path';
import { SourceTextModule } from 'node:vm';
import type { TransformOptions } from '@jest/transform';
import { builtInName, type Resolver } from '../src/listing/files.js';

export type ProjectConfig = TransformOptions['config'];

interface JestResolver {
  resolveModule(from: string, name: string, options: { conditions: string[] }): string;
  resolveStubModuleName(from: string, name: string, options: { conditions: string[] }): string | null;
}

export interface JestHost {
  resolver: Resolver;

  /** From 30.4, Jest lists a module's run-time keys itself, and reads each. */
  findsRuntimeKeys: boolean;
  /** Whether `require()` can load an ES module. */
  requiresModules: boolean;
  /** Whether Jest's own lexer gets through a text. */
  canLex(text: string): boolean;
}

function environmentConditions({ testEnvironment, testEnvironmentOptions }: ProjectConfig): string[] {
  const custom = testEnvironmentOptions.customExportConditions;
  if (Array.isArray(custom)) return custom;
  return /jsdom|happy-dom/.test(testEnvironment) ? ['browser'] : ['node', 'node-addons'];
}

export function jestHost(config: ProjectConfig): JestHost {
  // The test runner depends on the jest-runtime that is in use, whatever the layout of node_modules.
  const load = createRequire(createRequire(config.testRunner).resolve('jest-runtime'));
  const [major, minor] = (load('jest-runtime/package.json').version as string).split('.').map(Number);
  const isRecent = major > 30 || (major === 30 && minor >= 4);
  const modules = load('jest-haste-map').ModuleMap.create(config.rootDir);
  const resolver: JestResolver = load('jest-runtime').default.createResolver(config, modules);
  const conditionsFor = (kind: string): { conditions: string[] } => ({
    conditions: [kind, 'default', ...environmentConditions(config)],
  });
  const attempt = (find: () => string | null): string | undefined => {
    try {
      return find() ?? undefined;
    } catch {
      return undefined;
    }
  };
  const mappedPath = (specifier: string, from: string): string | undefined =>
    attempt(() => resolver.resolveStubModuleName(from, specifier, conditionsFor('import')));
  return {
    resolver: (specifier, from, kind) => {
      if (isBuiltin(specifier)) return builtInName(specifier);
      return mappedPath(specifier, from) ?? attempt(() => resolver.resolveModule(from, specifier, conditionsFor(kind)));
    },
    findsRuntimeKeys: isRecent,
    requiresModules: isRecent && 'hasAsyncGraph' in (SourceTextModule?.prototype ?? {}),
    canLex: (text) => attempt(() => load('cjs-module-lexer').parse(text) && '') !== undefined,
  };
}

/** Whether Jest loads a file as a script, as far as its name shows. */
export function isScriptName(path: string, config: ProjectConfig): boolean {
  const extension = extname(path);
  return /^\.c?[jt]sx?$/.test(extension) && !config.extensionsToTreatAsEsm.includes(extension);
}
