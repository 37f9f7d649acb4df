// Makes the module system of one test file: Jest's own runtime, with our steps around its resolver, its transform and
// its `require()`.

import { appOptions } from '../../src/platform/options.js';
import { ModuleContext } from '../commonjs/link/context.js';
import { ConvertedModuleLinker } from '../commonjs/linker.js';
import { RequireHandler } from '../commonjs/requires.js';
import { runnableScript } from '../commonjs/scripts.js';
import { JEST_OPTION_RULES, OPTIONS_ORIGIN, type RuntimeSettings, SETTINGS_KEY } from '../config/options.js';
import { ourTransformerOptions } from '../config/own-files.js';
import { installESMMode } from '../esm/install.js';
import { StaticImports } from '../esm/static-imports.js';
import { capabilitiesOf, isESMMode } from '../internals/capabilities.js';
import type { JestRuntime, RuntimeArguments } from '../internals/jest-types.js';
import { hasMethods } from '../internals/patch.js';
import { hideEdits } from '../sandbox/edited-code.js';
import { Registry } from '../sandbox/registry.js';
import { SandboxResolver } from '../sandbox/resolution.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { transformerFor } from '../sandbox/transforms.js';

const RESOLVER_METHODS = [
  'resolveModule',
  'resolveModuleAsync',
  'getModuleID',
  'resolveModuleFromDirIfExists',
  'resolveStubModuleName',
  'getMockModule',
];
const TRANSFORMER_METHODS = ['transform', 'transformAsync', 'shouldTransform'];
const RUNTIME_METHODS = [
  'requireModuleOrMock',
  'requireModule',
  'requireActual',
  'resetModules',
  'unstable_shouldLoadAsEsm',
  'getSourceMaps',
  'getAllV8CoverageInfoCopy',
  'teardown',
];
const CONSEQUENCE = 'tests run as they do without cjs-named';

/** A config can lead here twice, by its `runtime` and by our transformer. These have been served. */
const servedEnvironments = new WeakSet<object>();

function sandboxFor([config, environment, resolver, transformer]: RuntimeArguments): Sandbox | undefined {
  const capabilities = capabilitiesOf(config);
  if (!capabilities || !hasMethods(resolver, RESOLVER_METHODS, CONSEQUENCE)) return undefined;
  if (!hasMethods(transformer, TRANSFORMER_METHODS, CONSEQUENCE)) return undefined;
  const settings = config.globals[SETTINGS_KEY] as RuntimeSettings | undefined;
  const given = Object.assign({}, settings?.options, ...ourTransformerOptions(config).reverse());
  const options = appOptions(config.rootDir, given, OPTIONS_ORIGIN, JEST_OPTION_RULES);
  const converts = options.repair !== false && !capabilities.canRequireESM;
  const resolution = new SandboxResolver(resolver, environment, options.repair !== false);
  return { config, environment, options, capabilities, resolution, files: new Map(), converts };
}

/** `construct` makes the runtime that Jest would have used. */
export function createRuntime(construct: (args: RuntimeArguments) => JestRuntime, args: RuntimeArguments): JestRuntime {
  const [config, environment, , jestTransformer, cacheFS, ...rest] = args;
  if (servedEnvironments.has(environment)) return construct(args);
  servedEnvironments.add(environment);
  // Jest has copied the config's `globals` into the sandbox.
  Reflect.deleteProperty(environment.global, SETTINGS_KEY);
  const sandbox = sandboxFor(args);
  if (!sandbox) return construct(args);

  const staticImports = isESMMode ? new StaticImports(sandbox) : undefined;
  const transformer = transformerFor(jestTransformer, cacheFS, sandbox, {
    script: (path, compiled, reason) => runnableScript(path, compiled, reason, sandbox),
    module: (path, compiled) => staticImports?.edit(path, compiled) ?? compiled,
  });
  const runtime = construct([config, environment, sandbox.resolution.forRuntime, transformer, cacheFS, ...rest]);
  if (!hasMethods(runtime, RUNTIME_METHODS, CONSEQUENCE)) return construct(args);

  const registry = new Registry(runtime);
  const linker = new ConvertedModuleLinker(sandbox, runtime, registry);
  const reader = isESMMode ? installESMMode(sandbox, { runtime, registry, transformer, linker }) : undefined;
  new RequireHandler(sandbox, runtime, registry, linker).install({
    define: linker.define.bind(linker),
    context: (path: string) => new ModuleContext(path, linker),
    reader: () => reader,
  });
  hideEdits(runtime, sandbox);
  return runtime;
}
