// The preset's globalSetup. It sees the config even where another transformer takes every file.

import { checkConfig } from './config/check-config.js';
import type { ProjectConfig } from './internals/host.js';

export default function globalSetup(_globalConfig: unknown, config: ProjectConfig): void {
  checkConfig(config);
}
