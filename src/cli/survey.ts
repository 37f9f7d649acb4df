// The steps that `check` and `fix` share: walk a selection on the running Node, and plan its fixes.

import type { Finding } from '../lint/checking/finding.js';
import { ImportCycles } from '../lint/checking/import-cycles.js';
import { dependsOnNodeVersion } from '../lint/checking/module-findings.js';
import { ProgramModules } from '../lint/checking/program-modules.js';
import { ProgramWalk, type WalkResult } from '../lint/checking/walk.js';
import { Hazards } from '../lint/codemods/hazards.js';
import { FixPlanner } from '../lint/codemods/plan-fixes.js';
import { isInGivenPackage, type Selection, wouldBeSwitched } from '../lint/project/selection.js';
import type { Options } from '../platform/options.js';
import { Files } from '../resolve/files/files.js';
import { nodeLinks } from './running-node.js';
import { Progress } from './terminal.js';

export interface Survey extends WalkResult {
  exports: ProgramModules;
  newPlanner(): FixPlanner;
}

/** Shows progress on a terminal. With `asModule`, the given packages count as ES modules. */
export async function survey(selection: Selection, options: Options, asModule = false): Promise<Survey> {
  const exports = new ProgramModules(new Files(), options, (path) => asModule && wouldBeSwitched(path, selection));
  const cycles = new ImportCycles(selection.files, exports);
  const progress = new Progress();
  const result = new ProgramWalk(selection, exports, cycles).run((done, found) =>
    progress.update(`Checked ${done} of ${found} files found so far`),
  );
  progress.clear();
  const findings: Finding[] = [];
  // A value that is followed through a variable may come to one place twice.
  const keyOf = ({ module, position, kind, name }: Finding): string =>
    JSON.stringify([module.path, position, kind, name]);
  for (const finding of new Map(result.findings.map((each) => [keyOf(each), each])).values()) {
    const { target = '', name = '' } = finding;
    if (!dependsOnNodeVersion(finding, exports) || !(await nodeLinks(target, name))) findings.push(finding);
  }
  const mayWrite = (path: string): boolean => isInGivenPackage(path, selection) && !selection.isIgnored(path);
  return {
    ...result,
    findings,
    exports,
    newPlanner: () => new FixPlanner(exports, new Hazards(exports, cycles), mayWrite),
  };
}
