// What the parts of our runtime know about the test file that they serve.

import type { JestOptions } from '../config/options.js';
import type { JestCapabilities } from '../internals/capabilities.js';
import type { ProjectConfig, TestEnvironment } from '../internals/jest-types.js';
import type { Resolution } from './resolution.js';

export interface Sandbox {
  config: ProjectConfig;
  environment: TestEnvironment;
  options: JestOptions;
  capabilities: JestCapabilities;
  resolution: Resolution;
  /** Whether we convert ES modules that are required. Jest goes first where it can load them itself. */
  converts: boolean;
}
