// Says what the running Jest can do, by its version and by the way in which Node was started.

import { createRequire } from 'node:module';
import { SourceTextModule } from 'node:vm';
import { isSupportedHost } from '../../src/platform/diagnostics/host-versions.js';
import { jestRuntimePath } from './jest-packages.js';
import type { ProjectConfig } from './jest-types.js';

/** Whether Jest can load ES modules at all, which takes `--experimental-vm-modules`. */
export const isESMMode = typeof SourceTextModule === 'function';

export interface JestCapabilities {
  /** From 30.4, Jest puts the run-time keys of `module.exports` into the namespace itself, and reads each of them. */
  findsRuntimeKeys: boolean;
  /** Whether Jest's own `require()` can load an ES module. */
  canRequireESM: boolean;
  /** Returns false if Jest's copy of cjs-module-lexer throws on the source. */
  canLex(source: string): boolean;
}

const versionOf = (runtimePath: string): string => createRequire(runtimePath)('../package.json').version;

/** Warns and returns false if the Jest that has this jest-runtime is too old. */
export const isSupportedJest = (runtimePath: string): boolean =>
  isSupportedHost('Jest', '29.7', versionOf(runtimePath));

/** Warns and returns undefined if Jest is too old. */
export function capabilitiesOf(config: ProjectConfig): JestCapabilities | undefined {
  const runtimePath = jestRuntimePath(config);
  if (!isSupportedJest(runtimePath)) return undefined;
  const [major, minor] = versionOf(runtimePath).split('.').map(Number);
  const isFrom30_4 = major > 30 || (major === 30 && minor >= 4);
  return {
    findsRuntimeKeys: isFrom30_4,
    canRequireESM: isFrom30_4 && isESMMode && 'hasAsyncGraph' in SourceTextModule.prototype,
    canLex(source) {
      try {
        createRequire(runtimePath)('cjs-module-lexer').parse(source);
        return true;
      } catch {
        return false;
      }
    },
  };
}
