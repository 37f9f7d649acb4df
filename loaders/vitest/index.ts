// 'cjs-named/vitest'. A test's own imports go through Vite and work already. What needs us is the dependencies that
// Vitest leaves to Node.

import { distPath } from '../../src/platform/chunks/build.js';
import { appOptions, type Options } from '../../src/platform/options.js';

interface VitestConfig {
  root?: string;
  test?: { globalSetup?: string | string[]; provide?: Record<string, unknown> };
}

export interface VitestPlugin {
  name: string;
  config(config: object): void;
}

export function cjsNamed(given?: Options): VitestPlugin {
  return {
    name: 'cjs-named:vitest',
    config(config: VitestConfig) {
      const options = appOptions(config.root ?? process.cwd(), given, 'the cjs-named/vitest plugin');
      // Only a globalSetup sees every project, with its final config, before the workers start.
      config.test ??= {};
      config.test.globalSetup = [distPath('vitest-setup.mjs'), config.test.globalSetup ?? []].flat();
      config.test.provide = { ...config.test.provide, 'cjs-named': options };
    },
  };
}

export default cjsNamed;
