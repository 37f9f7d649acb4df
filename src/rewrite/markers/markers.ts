// A marker is an export with a special meaning. With `export { value as 'module.exports' }` or `export const
// __cjsUnwrapDefault = true`, an ES module chooses what `require()` returns for it. The namespace of a CommonJS module
// has a "module.exports" key too.

import { isNotedAsCommonJS } from '../../platform/node/commonjs-namespaces.js';

type MarkedExports = Record<PropertyKey, unknown>;

/**
 * Whether a module namespace is that of a CommonJS module. It cannot tell one from an ES module that exports
 * the same value as its default and as "module.exports".
 */
export function isCJSModule(namespace: object): boolean {
  const exported = namespace as MarkedExports | null | undefined;
  if (isNotedAsCommonJS(namespace)) return true;
  if (exported?.[Symbol.toStringTag] !== 'Module' || !('module.exports' in exported && 'default' in exported))
    return false;
  const moduleExports = exported['module.exports'] as MarkedExports | null | undefined;
  // With `interop: 'bundler'`, the default import is `module.exports.default`.
  return (
    Object.is(exported.default, moduleExports) ||
    (!!moduleExports?.__esModule && Object.is(exported.default, moduleExports.default))
  );
}
