// 'cjs-named/esbuild'. Inside a bundle, named imports from CommonJS work already. What an ES bundle lacks is its own
// named exports where they come from CommonJS, the names of external CommonJS, and what CommonJS takes for granted.

import type { Plugin, PluginBuild } from 'esbuild';
import { defaultRuleOf } from '../../src/plan/import-usage.js';
import { useBytecodeInBuild } from '../../src/platform/cache/bytecode.js';
import { saveBytecodeIfDue } from '../../src/platform/cache/save-bytecode.js';
import { isSupportedHost } from '../../src/platform/diagnostics/host-versions.js';
import { warnOnce } from '../../src/platform/diagnostics/log.js';
import { appOptions, checkOptions, type Options } from '../../src/platform/options.js';
import { addDefaultShims } from './default-shims.js';
import { wrapEntries } from './entries.js';
import { importExternalPeers } from './externals.js';
import { OutputEditor } from './output/edit-outputs.js';
import { overrideOption } from './own-options.js';

const NAME = 'cjs-named';
const WHERE = 'the cjs-named/esbuild plugin';
const FROZEN = 'The build options are frozen, so the output stays as it is. Pass a copy of them, or set metafile: true';

/** Only the metafile tells which files a build has written. A caller who has not asked for it does not get it. */
function editOutputs(build: PluginBuild, options: Options): void {
  const editor = new OutputEditor(build, options, build.initialOptions.plugins?.[0]?.name === NAME);
  let hidesMetafile = false;
  overrideOption(build, 'metafile', (given) => {
    hidesMetafile = !given;
    return true;
  });
  build.onEnd((result) => {
    if (!result.metafile && result.errors.length === 0) return { warnings: [{ text: FROZEN }] };
    const messages = editor.editAll(result);
    saveBytecodeIfDue();
    // esbuild has printed its own messages by now, and only returns these.
    const printsWarnings = !['silent', 'error'].includes(build.initialOptions.logLevel ?? 'warning');
    for (const { text = '' } of printsWarnings ? (messages.warnings ?? []) : []) warnOnce(text);
    if (hidesMetafile) result.metafile = undefined;
    return messages;
  });
}

export function cjsNamed(given?: Options): Plugin {
  // Without options to check, our code is first loaded in `setup`, while esbuild's process starts.
  if (given !== undefined) checkOptions(given, WHERE);
  return {
    name: NAME,
    async setup(build) {
      const { absWorkingDir = process.cwd(), bundle, format, platform } = build.initialOptions;
      const isESM = format === 'esm' || (format === undefined && platform === 'neutral');
      if (!bundle || !isESM || !isSupportedHost('esbuild', '0.20', build.esbuild?.version)) return;
      const options = appOptions(absWorkingDir, given, WHERE);
      useBytecodeInBuild(options);
      await wrapEntries(build, options);
      const defaultRule = defaultRuleOf(options);
      if (defaultRule) addDefaultShims(build, options, defaultRule);
      if (platform !== 'node') importExternalPeers(build);
      editOutputs(build, options);
    },
  };
}

export default cjsNamed;
