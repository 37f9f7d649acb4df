// Picks the build of a package that a converted module's import gets, where the package has one for `import` and another
// for `require()`.

import { isInNodeModules, namedPackageJSON } from '../../src/platform/fs/packages.js';
import { packageNameIn } from '../../src/resolve/specifiers.js';
import { dependsOnConditions, type Resolution } from '../sandbox/resolution.js';
import type { LoadedFile } from '../sandbox/transforms.js';

export class Builds {
  /** These are the `import` builds in whose place an import has got the `require` build. */
  readonly passedOver = new Set<string>();
  private readonly resolution: Resolution;
  private readonly files: Map<string, LoadedFile>;

  constructor(resolution: Resolution, files: Map<string, LoadedFile>) {
    this.resolution = resolution;
    this.files = files;
  }

  /**
   * Returns what to require for an import. That is the build which Node's `import` picks, unless the importer shares the
   * package with the test. Mocks go by the build that `require()` picks, as `jest.mock()` does, and never come here.
   */
  nameFor(specifier: string, from: string): string {
    const { resolution } = this;
    if (!dependsOnConditions(specifier) || resolution.isReplaced(specifier, from)) return specifier;
    const imported = resolution.resolve(specifier, from, 'import');
    if (imported === undefined) return specifier;
    // A build that is there already is never passed over.
    if (this.files.has(imported)) return resolution.nameOfResolved(imported);
    const required = resolution.resolve(specifier, from, 'require');
    if (imported === required) return specifier;
    if (required === undefined || !this.sharesRequiredBuild(specifier, from, imported))
      return resolution.nameOfResolved(imported);
    this.passedOver.add(imported);
    return specifier;
  }

  /**
   * A peer dependency is meant to be the app's own instance, with its React contexts and its classes. A CommonJS test has
   * the `require` build of it. A test that we have converted takes whichever build is there already.
   */
  private sharesRequiredBuild(specifier: string, from: string, importBuild: string): boolean {
    const isPeer = Object.hasOwn(namedPackageJSON(from)?.peerDependencies ?? {}, packageNameIn(specifier));
    return isInNodeModules(from) ? isPeer : this.passedOver.has(importBuild);
  }
}
