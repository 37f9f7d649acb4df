// Every check of Node's version goes by this table. Each feature lists the first release of each line that has it; all later lines do.

const FEATURES = {
  /** There is `module.registerHooks`. */
  syncHooks: ['22.15.0', '23.5.0'],
  /** Before these, a pass-through `load` hook takes `require.cache` from imported CommonJS, and breaks `require(esm)`. */
  soundSyncHooks: ['22.22.3', '24.11.1', '25.1.0'],
  /** The imports of an ES module that is loaded by `require()` go through `module.register` hooks. */
  hooksBelowRequire: ['22.15.0', '23.5.0'],
  /**
   * The module loader links synchronously. While it does, it files a module under its URL alone, whatever its
   * `type` attribute. It also hands the same attributes object to the resolve hook for every `import.meta.resolve()`.
   */
  synchronousLinking: ['24.12.0', '25.2.0'],
  /** `import … assert { type: 'json' }` is a syntax error. */
  noImportAssertions: ['22.0.0'],
  /** The namespace of a CommonJS module has a "module.exports" key. */
  moduleExportsKey: ['23.1.0'],
  /** `require()` of a file without an extension goes by the "type" of its package. */
  extensionlessFollowsType: ['25.7.0'],
  /** A key of "imports" in package.json may start with `#/`. */
  hashSlashImports: ['24.14.0', '25.4.0'],
};

type Feature = keyof typeof FEATURES;

export function versionHas(version: string, feature: Feature): boolean {
  const [major, minor, patch] = version.split('.').map((part) => Number.parseInt(part, 10));
  const firsts = FEATURES[feature].map((first) => first.split('.').map(Number));
  const first = firsts.find(([line]) => line === major);
  if (!first) return major > firsts[firsts.length - 1][0];
  return minor > first[1] || (minor === first[1] && patch >= first[2]);
}

const known: Partial<Record<Feature, boolean>> = Object.create(null);

/** The hooks ask this for each import. */
export function nodeHas(feature: Feature): boolean {
  known[feature] ??= versionHas(process.versions.node, feature);
  return known[feature];
}
