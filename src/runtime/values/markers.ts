/** Returns what `require()` gives for the ES module that has this namespace. A bundle gets this function's source. */
export function requiredValue(namespace: Record<PropertyKey, unknown>): unknown {
  if ('module.exports' in namespace) return namespace['module.exports'];
  return '__cjsUnwrapDefault' in namespace && 'default' in namespace && namespace.__cjsUnwrapDefault
    ? namespace.default
    : namespace;
}
