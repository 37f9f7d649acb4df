// 'cjs-named/vite'. In SSR, Vite leaves installed packages to Node. Each such import is judged when Vite comes to it.

import { isSupportedHost } from '../../src/platform/diagnostics/host-versions.js';
import { appOptions, checkOptions, type Options } from '../../src/platform/options.js';
import { buildPlugins } from './build.js';
import { devServerPlugins } from './dev-server.js';
import { Ownership } from './ownership.js';

interface Environment {
  config: {
    root: string;
    command: string;
    consumer: string;
    /** From Vite 8 on, the dev server can bundle an environment too. */
    isBundled?: boolean;
    resolve: { external: string[] | true };
  };
}

/** This declares the hooks of Vite's `Plugin` that ours has, so that its types need no Vite. */
export interface VitePlugin {
  name: string;
  enforce: 'post';
  configResolved(config: { plugins: readonly { name: string }[] }): void;
  applyToEnvironment(environment: object): { name: string }[] | false;
}

const WHERE = 'the cjs-named/vite plugin';

export function cjsNamed(given?: Options): VitePlugin {
  checkOptions(given, WHERE);
  let isOff = false;
  return {
    name: 'cjs-named:vite',
    enforce: 'post',
    configResolved(config) {
      // Vite tells a plugin its version only from 7 on. Environments came with 6.
      if (!('environments' in config)) isSupportedHost('Vite', '6.0', undefined);
      // Vitest's own server has an interop of its own, with live names.
      isOff = config.plugins.some(({ name }) => name === 'vitest' || name.startsWith('vitest:'));
    },
    applyToEnvironment(environment) {
      const { root, command, consumer, isBundled, resolve } = (environment as Environment).config;
      if (isOff || consumer !== 'server') return false;
      const options = appOptions(root, given, WHERE);
      const pluginsFor = command === 'build' || isBundled ? buildPlugins : devServerPlugins;
      return pluginsFor(options, root, new Ownership(options, resolve.external));
    },
  };
}

export default cjsNamed;
