// 'cjs-named/vitest'. A test's own imports go through Vite and work already. Externalised dependencies are
// imported by Node itself, so each worker gets the loader.

import { resolve } from 'node:path';
import { unloadablePackages } from '../../src/checking/unloadable-packages.js';
import { distPath } from '../../src/platform/chunks/build.js';
import { appOptions, type Options } from '../../src/platform/options.js';

interface VitestConfig {
  root?: string;
  test?: {
    globalSetup?: string | string[];
    provide?: Record<string, unknown>;
    root?: string;
    server?: { deps?: { inline?: (string | RegExp)[] | true } };
  };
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
      // The loader repairs the rest, but only Vite can import a stylesheet.
      const inline = config.test.server?.deps?.inline ?? [];
      const unloadable =
        inline === true ? [] : unloadablePackages(resolve(config.test.root ?? config.root ?? ''), options, ['asset']);
      if (inline === true || unloadable.length === 0) return;
      config.test.server = {
        ...config.test.server,
        deps: { ...config.test.server?.deps, inline: [...inline, ...unloadable] },
      };
    },
  };
}

export default cjsNamed;
