// Keeps what has been read of a project while ESLint goes from file to file, and drops it when that may be stale.

import { ProgramModules } from '../../src/lint/checking/program-modules.js';
import { TestDoubleFinder } from '../../src/lint/project/test-doubles.js';
import { forgetPackageTypes } from '../../src/platform/fs/packages.js';
import { appOptions } from '../../src/platform/options.js';
import { Files } from '../../src/resolve/files/files.js';

/** After a longer pause, someone may have saved a file or installed a package. */
const MAX_PAUSE_MS = 1000;

interface LintedProject {
  exports: ProgramModules;
  testDoubles: TestDoubleFinder;
}

let project: LintedProject | undefined;
let lastUse = 0;
const linted = new Map<string, string>();

/** One run of ESLint never comes to the same text of a file twice. */
export function projectFor(path: string, text: string): LintedProject {
  if (!project || performance.now() - lastUse > MAX_PAUSE_MS || linted.get(path) === text) {
    forgetPackageTypes();
    linted.clear();
    const options = appOptions(process.cwd(), {}, 'the ESLint plugin');
    project = { exports: new ProgramModules(new Files(), options), testDoubles: new TestDoubleFinder() };
  }
  linted.set(path, text);
  lastUse = performance.now();
  // The time that this file takes is no pause.
  queueMicrotask(() => {
    lastUse = performance.now();
  });
  return project;
}
