// Makes the module system of one test file: Jest's own runtime, with our steps around its resolver, its transform and
// its `require()`.

import { appOptions } from '../../src/platform/options.js';
import { Requires } from '../commonjs/requires.js';
import { JEST_OPTION_RULES, OPTIONS_ORIGIN, type RuntimeSettings, SETTINGS_KEY } from '../config/options.js';
import { ourTransformerOptions } from '../config/own-files.js';
import { DynamicImports } from '../esm/dynamic-imports.js';
import { capabilitiesOf, isESMMode } from '../internals/capabilities.js';
import type { JestRuntime, RuntimeArguments } from '../internals/jest-types.js';
import { hasMethods, override } from '../internals/patch.js';
import { cacheDirectoryOf, isCacheOn } from '../sandbox/cache-files.js';
import { hideEdits } from '../sandbox/edited-code.js';
import { Resolution } from '../sandbox/resolution.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { Transforms } from '../sandbox/transforms.js';

const RESOLVER_METHODS = ['resolveModule', 'resolveModuleFromDirIfExists', 'resolveStubModuleName', 'getMockModule'];
const TRANSFORMER_METHODS = ['transform', 'transformAsync', 'shouldTransform'];
const RUNTIME_METHODS = [
  'requireModuleOrMock',
  'requireModule',
  'requireActual',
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
  return { config, environment, options, capabilities, converts, resolution: new Resolution(resolver, environment) };
}

/** `construct` makes the runtime that Jest would have used. */
export function createRuntime(construct: (args: RuntimeArguments) => JestRuntime, args: RuntimeArguments): JestRuntime {
  const [config, environment, , transformer, cacheFS, coverage, ...rest] = args;
  if (servedEnvironments.has(environment)) return construct(args);
  servedEnvironments.add(environment);
  // Jest has copied the config's `globals` into the sandbox.
  Reflect.deleteProperty(environment.global, SETTINGS_KEY);
  const sandbox = sandboxFor(args);
  if (!sandbox) return construct(args);

  const transforms = new Transforms(transformer, cacheFS, sandbox);
  // A custom resolver may lead anywhere, so it is asked for every import.
  const usesListings = (from: string): boolean => !config.resolver && transforms.isConvertedPackageFile(from);
  const ourResolver = sandbox.resolution.forRuntime(sandbox.options.repair !== false, usesListings);
  // For coverage and in ESM mode, Jest needs a file's own source.
  const usesCopies = isCacheOn(sandbox) && !isESMMode && !coverage?.collectCoverage;
  const ourCacheFS = usesCopies ? transforms.copies.forRuntime(cacheFS) : cacheFS;
  const runtime = construct([config, environment, ourResolver, transforms.transformer, ourCacheFS, coverage, ...rest]);
  if (!hasMethods(runtime, RUNTIME_METHODS, CONSEQUENCE)) return construct(args);

  const requires = new Requires(runtime, sandbox, transforms);
  requires.install();
  if (isESMMode) new DynamicImports(sandbox, transforms.files, requires.importedCommonJS).install(runtime);
  hideEdits(runtime, (path) => transforms.editedFromSource(path), cacheDirectoryOf(sandbox));
  override(runtime, 'teardown', (teardown) => () => {
    const result = teardown();
    transforms.copies.save();
    return result;
  });
  return runtime;
}
