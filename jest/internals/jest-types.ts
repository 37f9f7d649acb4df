// The parts of Jest's inner classes that we use. They are alike from Jest 29.7 to 30.5.

import type { Module as VMModule } from 'node:vm';
import type { TransformOptions } from '@jest/transform';

export type ProjectConfig = TransformOptions['config'];

export interface ResolveOptions {
  conditions?: readonly string[];
}

/** This is jest-resolve's class. One instance, with its caches, serves all the test files of a worker. */
export interface JestResolver {
  resolveModule(from: string, name: string, options?: ResolveOptions): string;
  resolveModuleAsync(from: string, name: string, options?: ResolveOptions): Promise<string>;
  /** Returns the key under which a module's mock is filed. Without a `name`, the module is `from` itself. */
  getModuleID(virtualMocks: Map<string, boolean>, from: string, name?: string, options?: ResolveOptions): string;
  /** Resolves without `moduleNameMapper`, and returns null if nothing is found. */
  resolveModuleFromDirIfExists(directory: string, name: string, options?: ResolveOptions): string | null;
  /** Applies `moduleNameMapper`, and returns null if no pattern matches. */
  resolveStubModuleName(from: string, name: string, options?: ResolveOptions): string | null;
  /** Returns the module's file in a root `__mocks__` folder, or null. Jest 29 also returns a mapped file. */
  getMockModule(from: string, name: string, options?: ResolveOptions): string | null;
}

/** Jest keeps one such object for each file, for as long as the file is unchanged and the worker lives. */
export interface TransformResult {
  code: string;
  originalCode: string;
  sourceMapPath: string | null;
}

export interface CallerOptions {
  /** Whether Jest is loading the file as an ES module. */
  supportsStaticESM?: boolean;
}

/** This is @jest/transform's class. It runs the user's transformers, and instruments for coverage. */
export interface ScriptTransformer {
  transform(path: string, options: CallerOptions, source?: string): TransformResult;
  transformAsync(path: string, options: CallerOptions, source?: string): Promise<TransformResult>;
  shouldTransform(path: string): boolean;
  transformSource(path: string, source: string, options: CallerOptions): TransformResult;
  /** Loads a file outside the sandbox: `globalSetup`, `globalTeardown` or a test environment. */
  requireAndTranspileModule(path: string, ...rest: unknown[]): Promise<unknown>;
}

export interface TestEnvironment {
  global: typeof globalThis;
  exportConditions?(): string[];
}

export interface CoverageRange {
  startOffset: number;
  endOffset: number;
}

/** This is what V8 has counted in one file. */
export interface FileCoverage {
  /** In Jest 29, V8's offsets include a wrapper before the code. */
  codeTransformResult?: TransformResult & { wrapperLength?: number };
  result: { functions: { ranges: CoverageRange[] }[] };
}

/** Up to Jest 30.3, these are methods of the runtime itself. */
export interface ESMLoader {
  /** These two steps make up each `import()`. */
  resolveModule(specifier: string, from: string, context: object): Promise<VMModule>;
  linkAndEvaluateModule(module: VMModule): Promise<VMModule>;
  /** The first of these makes a module of what the second gives. */
  loadCjsAsEsm(...args: unknown[]): unknown;
  requireModuleOrMock(from: string, path: string): unknown;
}

/** This is jest-runtime's class, the module system of one test file. */
export interface JestRuntime {
  /** This is the `require()` of every module in the sandbox. */
  requireModuleOrMock(from: string, name: string): unknown;
  /** Loads the real module. Without a `name`, that is `from` itself. */
  requireModule(from: string, name?: string, options?: { isInternalModule?: boolean }, isActual?: boolean): unknown;
  requireActual(from: string, name: string): unknown;
  resetModules(): void;
  unstable_shouldLoadAsEsm(path: string): boolean;
  /** The key is a file's path, and the value the path of its source map. */
  getSourceMaps(): Map<string, string>;
  getAllV8CoverageInfoCopy(): FileCoverage[];
  /** Jest calls this when the test file is done. */
  teardown(): unknown;
  esmLoader?: Partial<ESMLoader>;
}

export type RuntimeArguments = [
  config: ProjectConfig,
  environment: TestEnvironment,
  resolver: JestResolver,
  transformer: ScriptTransformer,
  cacheFS: Map<string, string>,
  ...rest: unknown[],
];

export type RuntimeClass = new (...args: RuntimeArguments) => JestRuntime;
