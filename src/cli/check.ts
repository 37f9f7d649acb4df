// cjs-named check [file|folder|package|glob…]

import { readFileSync } from 'node:fs';
import { adviceFor } from '../lint/checking/advice.js';
import type { Finding, FindingKind } from '../lint/checking/finding.js';
import type { MissingEntry } from '../lint/project/entries.js';
import { select, withoutOutput } from '../lint/project/selection.js';
import type { Options } from '../platform/options.js';
import { lineFinder } from '../text/lines.js';
import { survey } from './survey.js';

export interface ReportedLocation {
  file: string;
  line: number;
  /** This is empty for a finding that is about no import. */
  specifier: string;
}

export interface ReportedFinding extends ReportedLocation {
  kind: FindingKind;
  /** This is empty if the finding is about a whole import, or a whole file. */
  name: string;
  fix: string;
  /** With --as-module, this says whether `fix` will cure it. */
  isFixable?: boolean;
}

export interface CheckReport {
  /** This counts the files that were read. */
  files: number;
  problems: ReportedFinding[];
  /** These are not certain to fail. */
  warnings: ReportedFinding[];
  /** These static imports lead to no file that we can find, and so were not checked. */
  unresolved: ReportedLocation[];
  /** `isError` says that the file is broken, and not just of a kind that is not read. */
  skipped: { file: string; reason: string; isError: boolean }[];
  /** This counts the files that `--ignore` kept from being checked. */
  ignored: number;
}

export const locationOf = ({
  module,
  position,
  request,
}: Pick<Finding, 'module' | 'position' | 'request'>): ReportedLocation => ({
  file: module.path,
  line: module.lineAt(position),
  specifier: request?.specifier ?? '',
});

function reportMissingEntry({ manifestPath, written, isCertain }: MissingEntry): ReportedFinding {
  const source = readFileSync(manifestPath, 'utf8');
  const line = lineFinder(source)(Math.max(source.indexOf(JSON.stringify(written)), 0));
  const fix = `package.json names an entry file that does not exist. ${isCertain ? 'Correct the path' : 'Build the package, or correct the path'}.`;
  return { file: manifestPath, line, specifier: written, kind: 'missing', name: '', fix };
}

export async function check(
  args: string[],
  ignored: string[],
  options: Options,
  asModule: boolean,
): Promise<CheckReport> {
  const paths = args.length > 0 ? args : ['.'];
  // Before a switch, a package's entry points are still the old build, so this reads what `fix` will.
  const selection = asModule ? withoutOutput(select(paths, ignored, 'scripts')) : select(paths, ignored, 'entries');
  const { checkedCount, ignoredCount, findings, unresolved, skipped, exports, newPlanner } = await survey(
    selection,
    options,
    asModule,
  );
  const left = asModule ? newPlanner().addAll(findings) : undefined;
  const error = skipped.find((each) => each.error)?.error;
  if (checkedCount === 0 && skipped.length === 1 && error) throw error;

  const entries = selection.missingEntries.filter(({ manifestPath }) => !selection.isIgnored(manifestPath));
  const reported = (isCertain: boolean): ReportedFinding[] => [
    ...entries.filter((entry) => entry.isCertain === isCertain).map(reportMissingEntry),
    ...findings
      .filter((finding) => finding.isCertain === isCertain)
      .map((finding) => ({
        ...locationOf(finding),
        kind: finding.kind,
        name: finding.name ?? '',
        fix: left?.get(finding) ?? adviceFor(finding, exports),
        isFixable: left && !left.has(finding),
      })),
  ];
  return {
    files: checkedCount,
    problems: reported(true),
    warnings: reported(false),
    unresolved: unresolved.map(({ module, request }) => locationOf({ module, request, position: request.start })),
    skipped: skipped.map(({ file, reason, error }) => ({ file, reason, isError: error !== undefined })),
    ignored: ignoredCount,
  };
}

export function hasFailed({ problems, warnings, skipped }: CheckReport, isStrict: boolean): boolean {
  return (
    problems.length > 0 || skipped.some(({ isError }) => isError) || (isStrict && warnings.length + skipped.length > 0)
  );
}
