// cjs-named fix <file|folder|glob…>

import { createTwoFilesPatch } from 'diff';
import { subjectOf } from '../lint/checking/advice.js';
import type { FindingKind } from '../lint/checking/finding.js';
import { rewriteFile } from '../lint/codemods/rewrite-file.js';
import { select, withoutOutput } from '../lint/project/selection.js';
import type { SourceFile } from '../lint/project/source-file.js';
import { messageOf } from '../platform/diagnostics/errors.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import type { Options } from '../platform/options.js';
import { locationOf, type ReportedLocation } from './check.js';
import { survey } from './survey.js';
import { count, paint, shownPath } from './terminal.js';

export interface FixReport {
  /** `diff` is there in a dry run. */
  changed: { file: string; diff?: string }[];
  /** These findings remain. One with `isWarning` is not certain to fail. */
  left: (ReportedLocation & { kind: FindingKind; name: string; reason: string; isWarning?: true })[];
  errors: { file: string; message: string }[];
  /** These files are of a kind that is not read. The field is there only if there are any. */
  skipped?: { file: string; reason: string }[];
}

function diffOf(file: SourceFile, source: string): string {
  const path = shownPath(file.path).replaceAll('\\', '/');
  return createTwoFilesPatch(path, path, file.source, source).replace(/^(?:Index: .*\n)?=+\n/, '');
}

export async function fix(args: string[], ignored: string[], options: Options, isDryRun: boolean): Promise<FixReport> {
  const { findings, skipped, newPlanner } = await survey(withoutOutput(select(args, ignored, 'scripts')), options);
  const report: FixReport = { changed: [], left: [], errors: [] };
  for (const { file, reason, error } of skipped.filter((each) => !isInNodeModules(each.file))) {
    if (error) report.errors.push({ file, message: reason });
    else report.skipped = [...(report.skipped ?? []), { file, reason }];
  }
  const planner = newPlanner();
  // A warning about a dependency is for `check` to give.
  const relevant = findings.filter(({ isCertain, module }) => isCertain || !isInNodeModules(module.path));
  for (const [finding, reason] of planner.addAll(relevant)) {
    const { kind, isCertain, name = '' } = finding;
    report.left.push({ ...locationOf(finding), kind, name, reason, ...(!isCertain && { isWarning: true }) });
  }
  for (const [module, fixes] of planner.fixes) {
    try {
      const source = rewriteFile(module, fixes);
      if (!isDryRun) module.file.replaceWith(source);
      report.changed.push({ file: module.path, diff: isDryRun ? diffOf(module.file, source) : undefined });
    } catch (error) {
      report.errors.push({ file: module.path, message: messageOf(error) });
    }
  }
  return report;
}

export function formatFixes({ changed, left, errors, skipped = [] }: FixReport, isDryRun: boolean): string {
  const inBold = (file: string, line?: number): string => paint('bold', shownPath(file) + (line ? `:${line}` : ''));
  const lines = [
    ...changed.map(({ file, diff }) => diff?.trimEnd() ?? `${paint('green', 'fixed:')} ${shownPath(file)}`),
    ...left.map((each) => {
      const label = each.isWarning ? paint('yellow', 'left, and may not fail:') : paint('red', 'left:');
      return `${inBold(each.file, each.line)} ${label} ${subjectOf(each)}\n  ${each.reason}`;
    }),
    ...errors.map(({ file, message }) => `${inBold(file)} ${paint('red', 'left as it was:')} ${message}`),
    ...skipped.map(({ file, reason }) => `${inBold(file)} ${paint('yellow', 'skipped:')} ${reason}`),
  ];
  const notRead = errors.length + skipped.length;
  const counts = [
    `${isDryRun ? 'Would fix' : 'Fixed'} ${count(changed.length, 'file')}`,
    left.length > 0 && `left ${count(left.length, 'finding')}`,
    notRead > 0 && `skipped ${count(notRead, 'file')}`,
  ];
  return `${[...lines, counts.filter(Boolean).join(', ')].join('\n')}.\n`;
}
