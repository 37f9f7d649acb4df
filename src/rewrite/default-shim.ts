// Finds the importers in a build whose default has to be unwrapped, and writes the module that a bundler's plugin puts
// between such an importer and CommonJS. A chunk has one import for all its modules, so each importer's default has to
// be picked before they are bundled.

import { dirname } from 'node:path';
import { type ModuleRequest, takesNamespace } from '../ast/requests.js';
import type { DefaultRule, DefaultUsage } from '../ast/usage-types.js';
import type { Importer } from '../importers/importer.js';
import { usageForUnwrapping } from '../plan/plan.js';
import { hasScriptExtension, scriptKindOf } from '../platform/fs/extensions.js';
import { packageType } from '../platform/fs/packages.js';
import type { Options } from '../platform/options.js';
import { defaultPickerSource } from './embedded-code.js';
import { BUNDLE_CAPABILITIES, NodeHosts } from './node-host.js';

const quote = JSON.stringify;

/** Returns the source of the module that all shims of a build share. A bundler may drop it with the last shim. */
export const shimReaderSource = (): string => `export default /* @__PURE__ */ ${defaultPickerSource()};`;

/** Whether esbuild and Rolldown give this importer `module.exports` as the default of bundled CommonJS, as Node does. */
export const getsNodeDefault = (path: string): boolean =>
  hasScriptExtension(path) && (scriptKindOf(path)?.format === 'module' || packageType(dirname(path)) === 'module');

export const mayTakeDefault = (request: ModuleRequest): boolean =>
  !request.isExport && (takesNamespace(request) || request.names.some(({ name }) => name === 'default'));

/** An instance serves one build. */
export class WrappedDefaults {
  private readonly rule: DefaultRule;
  private readonly hosts: NodeHosts;

  constructor(options: Options, rule: DefaultRule) {
    this.rule = rule;
    this.hosts = new NodeHosts(options, BUNDLE_CAPABILITIES);
  }

  /** Whether a file is CommonJS that may keep its default behind `__esModule`. Most are not, and that is quick to tell. */
  mayBeIn(path: string | undefined): boolean {
    try {
      return this.hosts.commonJSAt(path).some((module) => module.mayWrapDefault());
    } catch {
      // The bundler reports a file that cannot be read.
      return false;
    }
  }

  /** Returns the usage of an importer's default, if its specifier, which leads to `path`, should get a shim. */
  usageFor(importer: Importer, specifier: string, path: string): DefaultUsage | undefined {
    const defaultUsage = (): DefaultUsage | undefined =>
      importer.uses.ofDefault(importer.requestsFor(specifier), this.rule);
    return this.mayBeIn(path) ? usageForUnwrapping({ defaultUsage }, this.hosts.commonJSAt(path)[0]) : undefined;
  }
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
  return [
    `import reader from ${quote(reader)};`,
    access === 'require' ? '' : `import whole from ${quote(real)};`,
    `export * from ${quote(real)};`,
    `export default /* @__PURE__ */ reader.defaultFor(${moduleExports}, ${quote(usage)});`,
  ].join('\n');
}
