// Finds what a package's tests mock or spy on. It searches their text, so it may find too much: its answer is only ever
// a reason to leave an import as it is.

import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { hasScriptExtension } from '../../platform/fs/extensions.js';
import { packageScopeOf } from '../../platform/fs/packages.js';
import { projectFilesIn } from '../../platform/fs/project-files.js';

export interface TestDoubles {
  /** This has the `a` of each `vi.mock('a', factory)`. Such a factory may well give no default export. */
  mockedSpecifiers: Set<string>;
  /** This has the `b` of each `jest.spyOn(a, 'b')`, `sinon.stub(a, 'b')` and `a.b = …`. */
  replacedNames: Set<string>;
}

const MOCK_WITH_FACTORY = /\.(?:mock|doMock|unstable_mockModule)\(\s*(?:import\(\s*)?['"`]([^'"`]+)['"`][\s)]*,/g;
const SPY = /\b(?:spyOn|spy|stub|replace|replaceProperty|method)\([^,]+,\s*['"`]([^'"`]+)/g;
const ASSIGNMENT = /(?<!\bthis|\bexports)\.([\w$]+)\s*=(?![=>])/g;

function sourceOrNothing(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    // A test that cannot be read does not run either.
    return '';
  }
}

export class TestDoubleFinder {
  private readonly byPackage = new Map<string, TestDoubles>();

  /** Returns the test doubles in the package that a file belongs to. */
  around(file: string): TestDoubles {
    const root = packageScopeOf(dirname(file));
    const key = root ?? file;
    if (!this.byPackage.has(key)) {
      const found: TestDoubles = { mockedSpecifiers: new Set(), replacedNames: new Set() };
      for (const path of root === undefined ? [file] : projectFilesIn(root, hasScriptExtension)) {
        const source = sourceOrNothing(path);
        for (const [, specifier] of source.matchAll(MOCK_WITH_FACTORY)) found.mockedSpecifiers.add(specifier);
        for (const [, name] of [...source.matchAll(SPY), ...source.matchAll(ASSIGNMENT)]) found.replacedNames.add(name);
      }
      this.byPackage.set(key, found);
    }
    return this.byPackage.get(key) as TestDoubles;
  }
}
