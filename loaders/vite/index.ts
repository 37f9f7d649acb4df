// 'cjs-named/vite'. In SSR, Vite leaves installed packages to Node. Each such import is judged when Vite comes to it. A
// library's build gets Rollup's plugin.

import { codedError } from '../../src/platform/diagnostics/errors.js';
import { isSupportedHost } from '../../src/platform/diagnostics/host-versions.js';
import { appOptions, checkOptions } from '../../src/platform/options.js';
import { ROLLUP_RULES, type RollupOptions } from '../rollup/options.js';
import { createPlugin } from '../rollup/plugin.js';
import { buildPlugins } from './build.js';
import { devServerPlugins } from './dev-server.js';
import { FileOwners } from './ownership.js';

interface Environment {
  config: {
    root: string;
    command: string;
    consumer: string;
    /** From Vite 8 on, the dev server can bundle an environment too. */
    isBundled?: boolean;
    resolve: { external: string[] | true };
    build: { lib?: object | false };
  };
}

/** This declares the hooks of Vite's `Plugin` that ours has, so that its types need no Vite. */
export interface VitePlugin {
  name: string;
  enforce: 'post';
  configResolved(config: { plugins: readonly { name: string }[] }): void;
  buildStart(): void;
  applyToEnvironment(environment: object): { name: string }[] | false;
}

const WHERE = 'the cjs-named/vite plugin';

export function cjsNamed(given?: RollupOptions): VitePlugin {
  checkOptions(given, WHERE, ROLLUP_RULES);
  let isOff = false;
  let isInVite = false;
  return {
    name: 'cjs-named:vite',
    enforce: 'post',
    buildStart() {
      if (!isInVite)
        throw codedError(
          'ERR_CJS_NAMED_OPTION',
          `${WHERE} belongs into the "plugins" of a Vite config. Here, use cjs-named/rollup`,
        );
    },
    configResolved(config) {
      isInVite = true;
      // Vite tells a plugin its version only from 7 on. Environments came with 6.
      if (!('environments' in config)) isSupportedHost('Vite', '6.0', undefined);
      // Vitest's own server has an interop of its own, with live names.
      isOff = config.plugins.some(({ name }) => name === 'vitest' || name.startsWith('vitest:'));
    },
    applyToEnvironment(environment) {
      const { root, command, consumer, isBundled, resolve, build } = (environment as Environment).config;
      const isLibrary = command === 'build' && !!build.lib;
      if (isOff || (consumer !== 'server' && !isLibrary)) return false;
      const { linkExternals = true, ...options } = appOptions(root, given, WHERE, ROLLUP_RULES);
      if (consumer !== 'server' || !linkExternals)
        return command === 'build' && [createPlugin(options, root, linkExternals, 'library')];
      const pluginsFor = command === 'build' || isBundled ? buildPlugins : devServerPlugins;
      return pluginsFor(options, root, new FileOwners(options, resolve.external));
    },
  };
}

export default cjsNamed;
