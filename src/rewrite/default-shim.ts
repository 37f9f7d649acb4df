// Writes the module that a bundler's plugin puts between one importer and CommonJS, under `interop: 'auto'`. A chunk
// has one import for all its modules, so each importer's default has to be picked before they are bundled.

import type { DefaultUsage } from '../ast/requests.js';
import type { Importer } from '../importers/importer.js';
import { autoReadMode } from '../plan/plan.js';
import { readerSource } from './embedded-code.js';

const quote = JSON.stringify;

/** Returns the source of the module that all shims of a build share. A bundler may drop it with the last shim. */
export const shimReaderSource = (): string => `export default /* @__PURE__ */ ${readerSource()};`;

/** Returns the usage of a module's default import, if the importer should get a shim for this specifier. */
export function usageForShim(importer: Importer, specifier: string | undefined): DefaultUsage | undefined {
  const usages = importer.requestsFor(specifier).map((request) => importer.defaultUsageOf(request));
  return usages.find(Boolean);
}

export interface ShimSpecifiers {
  /** This leads to the module with `shimReaderSource`. */
  reader: string;
  /** This leads to the CommonJS module. */
  real: string;
}

/**
 * Returns a module that passes the real one on, with the default that suits `usage`. `access` says how the bundler
 * hands out `module.exports` itself.
 */
export function defaultShimSource(
  { reader, real }: ShimSpecifiers,
  usage: DefaultUsage,
  access: 'default-import' | 'require',
): string {
  const moduleExports = access === 'require' ? `require(${quote(real)})` : 'whole';
  const value = `reader.read({ default: ${moduleExports} }, "default", ${quote(autoReadMode(usage))})`;
  return [
    `import reader from ${quote(reader)};`,
    access === 'require' ? '' : `import whole from ${quote(real)};`,
    `export * from ${quote(real)};`,
    `export default /* @__PURE__ */ ${value};`,
  ].join('\n');
}
