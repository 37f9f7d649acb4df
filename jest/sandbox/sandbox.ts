// What the parts of our runtime know about the test file that they serve.

import type { JestOptions } from '../config/options.js';
import type { JestCapabilities } from '../internals/capabilities.js';
import type { ProjectConfig, TestEnvironment, TransformResult } from '../internals/jest-types.js';
import type { SandboxResolver } from './resolution.js';

/** The code that we generate gets our functions from `require()` of this name. No test can mock it. */
export const OWN_SPECIFIER = 'cjs-named:runtime';

/** A file that Jest has loaded for this test file. */
export interface LoadedFile {
  /** This is what the user's transformer made of the file. Its `originalCode` is the file's source. */
  compiled: TransformResult;
  /** This is what runs. It is `compiled` itself if we had nothing to edit. */
  edited: TransformResult;
  /** Whether Jest loads it as an ES module. */
  isModule: boolean;
}

export interface Sandbox {
  config: ProjectConfig;
  environment: TestEnvironment;
  options: JestOptions;
  capabilities: JestCapabilities;
  resolution: SandboxResolver;
  /** The key is a path. */
  files: Map<string, LoadedFile>;
  /** Whether we convert ES modules that are required. Jest goes first where it can load them itself. */
  converts: boolean;
}

/** Whether a transformer has changed a file that runs as a script. Any `import` that it had is then a `require()`. */
export const isCompiledScript = ({ compiled, isModule }: LoadedFile): boolean =>
  !isModule && compiled.code !== compiled.originalCode;
