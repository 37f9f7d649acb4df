// This is the preset's `globalSetup`. It can check the config even where another transformer takes every file, so that
// ours never runs.

import { checkConfig } from './config/check-config.js';
import type { ProjectConfig } from './internals/jest-packages.js';

export default function globalSetup(_globalConfig: unknown, config: ProjectConfig): void {
  checkConfig(config);
}
