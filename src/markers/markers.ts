// The two markers by which an ES module chooses what `require()` returns, and the one that CommonJS namespaces carry.

type Namespace = Record<PropertyKey, unknown>;

/** What `require()` returns for an ES module's namespace. @internal */
export function requiredValue(namespace: Namespace): unknown {
  if ('module.exports' in namespace) return namespace['module.exports'];
  const isMarked = '__cjsUnwrapDefault' in namespace && 'default' in namespace;
  return isMarked && namespace.__cjsUnwrapDefault ? namespace.default : namespace;
}

/**
 * Whether a module namespace is that of a CommonJS module. It cannot tell one from an ES module that exports
 * the same value as its default and as "module.exports".
 */
export function isCJSModule(namespace: object): boolean {
  const exported = namespace as Namespace | null | undefined;
  if (exported?.[Symbol.toStringTag] !== 'Module' || !('module.exports' in exported && 'default' in exported))
    return false;
  const whole = exported['module.exports'] as Namespace | null | undefined;
  // With `interop: 'bundler'`, the default is the module's own.
  return Object.is(exported.default, whole) || (!!whole?.__esModule && Object.is(exported.default, whole.default));
}
