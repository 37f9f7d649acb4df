// Picks the build of a package that an import gets, where the package has one for `import` and another for `require()`.

import { isInNodeModules, namedPackageJSON } from '../../src/platform/fs/packages.js';
import { isBareSpecifier, packageNameIn } from '../../src/resolve/specifiers.js';
import { dependsOnConditions, type SandboxResolver } from '../sandbox/resolution.js';

/**
 * Whether an import has to get the very instance that a CommonJS test has, with its React contexts and its classes. A peer
 * dependency is meant to be that. So is what the project's own statements import, as it is when Babel compiles them.
 */
function sharesWithTest(specifier: string, from: string, isCall: boolean): boolean {
  if (!isCall && !isInNodeModules(from) && isBareSpecifier(specifier)) return true;
  return Object.hasOwn(namedPackageJSON(from)?.peerDependencies ?? {}, packageNameIn(specifier));
}

export class BuildChooser {
  /** These are the `import` builds in whose place an import has got the `require` build. */
  readonly passedOver = new Set<string>();
  private readonly resolution: SandboxResolver;

  constructor(resolution: SandboxResolver) {
    this.resolution = resolution;
  }

  /**
   * Returns what to require for an import. That is the build which Node's `import` picks, unless the importer shares the
   * package with the test. Mocks go by the build that `require()` picks, as `jest.mock()` does, and never come here.
   */
  nameFor(specifier: string, from: string, isCall: boolean): string {
    const imported = this.separateImportBuild(specifier, from);
    if (imported === undefined) return specifier;
    if (sharesWithTest(specifier, from, isCall) && this.passOver(specifier, from)) return specifier;
    return this.resolution.nameOfBuild(imported, specifier, from);
  }

  /** Notes that an import gets the `require` build. Returns false if there is no such other build. */
  passOver(specifier: string, from: string): boolean {
    const imported = this.separateImportBuild(specifier, from);
    if (imported === undefined || this.resolution.resolve(specifier, from, 'require') === undefined) return false;
    this.passedOver.add(imported);
    return true;
  }

  /** Returns undefined if `import` leads to the same file as `require()`. */
  private separateImportBuild(specifier: string, from: string): string | undefined {
    const { resolution } = this;
    if (!dependsOnConditions(specifier) || resolution.isReplaced(specifier, from)) return undefined;
    const imported = resolution.resolve(specifier, from, 'import');
    return imported === resolution.resolve(specifier, from, 'require') ? undefined : imported;
  }
}
