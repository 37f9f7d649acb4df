// 'cjs-named/esbuild'. Inside a bundle, named imports from CommonJS work already. What an ES bundle lacks is its own
// named exports where they come from CommonJS, the names of external CommonJS, and a `require`.

import type { Plugin } from 'esbuild';
import { isSupportedHost } from '../../src/platform/diagnostics/host-versions.js';
import { appOptions, checkOptions, type Options } from '../../src/platform/options.js';
import { addDefaultShims } from './default-shims.js';
import { wrapEntries } from './entries.js';
import { importExternalPeers } from './externals.js';
import { editOutputs } from './outputs.js';

const WHERE = 'the cjs-named/esbuild plugin';

export function cjsNamed(given?: Options): Plugin {
  checkOptions(given, WHERE);
  return {
    name: 'cjs-named',
    async setup(build) {
      const { absWorkingDir = process.cwd(), bundle, format, platform } = build.initialOptions;
      const isESM = format === 'esm' || (format === undefined && platform === 'neutral');
      if (!bundle || !isESM || !isSupportedHost('esbuild', '0.20', build.esbuild?.version)) return;
      const options = appOptions(absWorkingDir, given, WHERE);
      await wrapEntries(build, options);
      if (options.interop === 'auto') addDefaultShims(build);
      importExternalPeers(build);
      editOutputs(build, options);
    },
  };
}

export default cjsNamed;
