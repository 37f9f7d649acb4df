// Finds the importers in a build whose default has to be unwrapped, and writes the module that a bundler's plugin puts
// between such an importer and CommonJS. A chunk has one import for all its modules, so each importer's default has to
// be picked before they are bundled.

import { dirname } from 'node:path';
import { type ModuleRequest, takesNamespace } from '../ast/requests.js';
import type { DefaultRule, DefaultUsage } from '../ast/usage-types.js';
import type { Importer } from '../imports/importer.js';
import { usageForUnwrapping } from '../plan/plan.js';
import { hasScriptExtension, scriptKindOf } from '../platform/fs/extensions.js';
import { packageType } from '../platform/fs/packages.js';
import type { Options } from '../platform/options.js';
import { unwrappingBody } from './default-picker.js';
import { functionSource } from './helpers.js';
import { BUNDLE_CAPABILITIES, NodeHosts } from './node-host.js';

const quote = JSON.stringify;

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
      return !!this.hosts.commonJSAt(path)?.mayWrapDefault();
    } catch {
      // The bundler reports a file that cannot be read.
      return false;
    }
  }

  /** Returns the code that picks an importer's default, if its specifier, which leads to `path`, should get a shim. */
  pickerFor(importer: Importer, specifier: string, path: string): string | undefined {
    const defaultUsage = (): DefaultUsage | undefined =>
      importer.uses.ofDefault(importer.requestsFor(specifier), this.rule);
    const module = this.mayBeIn(path) ? this.hosts.commonJSAt(path) : undefined;
    const usage = module && usageForUnwrapping({ defaultUsage }, module);
    return usage && unwrappingBody(usage, module.exportList());
  }
}

/** Importers with the same picker share a shim, whose name has this in it. */
export const pickerId = (picker: string): string =>
  process.getBuiltinModule('node:crypto').hash('sha1', picker).slice(0, 8);

/**
 * Returns a module that passes on the one at the specifier `real`, with the default that `picker` gives. `access` says
 * how the bundler hands out `module.exports` itself.
 */
export function defaultShimSource(real: string, picker: string, access: 'default-import' | 'require'): string {
  const moduleExports = access === 'require' ? `require(${quote(real)})` : 'whole';
  return [
    access === 'require' ? '' : `import whole from ${quote(real)};`,
    `export * from ${quote(real)};`,
    functionSource('defaultOf', 'exported', picker),
    `export default /* @__PURE__ */ defaultOf(${moduleExports});`,
  ].join('\n');
}
