// Prints the result of `check` for a person: by package, the worst first, and no more than can be read.

import { dirname } from 'node:path';
import { subjectOf } from '../lint/checking/advice.js';
import type { FindingKind } from '../lint/checking/finding.js';
import { isInNodeModules, packageName } from '../platform/fs/packages.js';
import type { CheckReport, ReportedFinding, ReportedLocation } from './check.js';
import { count, paint, shownPath } from './terminal.js';

/** Without --all, each package gets this many lines of each sort. */
const MAX_SHOWN = 10;

/** A finding as it is printed, and its sort. */
interface Row {
  file: string;
  sort: 'problem' | 'warning' | 'unchecked import' | 'skipped file';
  text: string;
}

/** Node refuses to load the module for all kinds but these, where its code fails. */
const RUNTIME_KINDS: FindingKind[] = ['member', 'called', 'double-default', 'global', 'cycle'];

const placeOf = ({ file, line }: ReportedLocation): string => paint('bold', `${shownPath(file)}:${line}`);

/** What is left for a person comes first, so that it is among the lines that are shown. */
const leftFirst = (findings: ReportedFinding[]): ReportedFinding[] =>
  findings.toSorted((one, other) => Number(!!one.isFixable) - Number(!!other.isFixable));

function rowsOf({ problems, warnings, unresolved, skipped }: CheckReport): Row[] {
  const ofFinding = (sort: Row['sort'], label: string, finding: ReportedFinding): Row => ({
    file: finding.file,
    sort,
    text: `${placeOf(finding)} ${label} ${subjectOf(finding)}\n  ${finding.isFixable ? 'cjs-named fix will cure this.' : finding.fix}`,
  });
  return [
    ...leftFirst(problems).map((each) =>
      ofFinding('problem', paint('red', RUNTIME_KINDS.includes(each.kind) ? 'fails:' : 'refused:'), each),
    ),
    ...leftFirst(warnings).map((each) => ofFinding('warning', paint('yellow', 'warning:'), each)),
    ...unresolved.map(
      (each): Row => ({
        file: each.file,
        sort: 'unchecked import',
        text: `${placeOf(each)} ${paint('yellow', 'not checked:')} ${JSON.stringify(each.specifier)} cannot be resolved`,
      }),
    ),
    ...skipped.map(
      ({ file, reason, isError }): Row => ({
        file,
        sort: 'skipped file',
        text: `${paint('bold', shownPath(file))} ${paint(isError ? 'red' : 'yellow', 'skipped:')} ${reason}`,
      }),
    ),
  ];
}

function groupBy<Key>(rows: Row[], keyOf: (row: Row) => Key): Map<Key, Row[]> {
  const groups = new Map<Key, Row[]>();
  for (const row of rows) {
    if (!groups.has(keyOf(row))) groups.set(keyOf(row), []);
    groups.get(keyOf(row))?.push(row);
  }
  return groups;
}

/** Returns the rows of each package. The user's own packages come before the installed ones. */
function byPackage(rows: Row[]): [name: string, rows: Row[]][] {
  const names = new Map<string, string>();
  const nameOf = ({ file }: Row): string => {
    if (!names.has(dirname(file))) names.set(dirname(file), packageName(file) ?? 'This project');
    return names.get(dirname(file)) as string;
  };
  const isInstalled = ([, [{ file }]]: [string, Row[]]): number => Number(isInNodeModules(file));
  return [...groupBy(rows, nameOf)].sort((one, other) => isInstalled(one) - isInstalled(other));
}

const tally = (rows: Row[]): string =>
  [...groupBy(rows, ({ sort }) => sort)].map(([sort, { length }]) => count(length, sort)).join(', ');

function formatPackage(name: string, rows: Row[], showsAll: boolean): string {
  const lines = [...groupBy(rows, ({ sort }) => sort)].flatMap(([sort, group]) => {
    const shown = showsAll ? group : group.slice(0, MAX_SHOWN);
    const more = group.length - shown.length;
    return [
      ...shown.map(({ text }) => text),
      ...(more > 0 ? [paint('dim', `… and ${count(more, `more ${sort}`)}; --all lists them`)] : []),
    ];
  });
  return `${paint('bold', `${name}:`)} ${tally(rows)}\n${lines.join('\n')}\n\n`;
}

function verdictOf({ files, problems, warnings, unresolved, skipped }: CheckReport): string {
  const refused = problems.filter(({ kind }) => !RUNTIME_KINDS.includes(kind)).length;
  const failing = problems.length - refused;
  const parts = [
    ...(refused > 0 ? [`refuse ${count(refused, 'import')}`] : []),
    ...(failing > 0 ? [`fail in ${count(failing, 'place')}`] : []),
  ];
  if (parts.length > 0) return `Plain Node would ${parts.join(', and ')}`;
  const broken = skipped.filter(({ isError }) => isError).length;
  if (broken > 0) return `${count(broken, 'file')} cannot be read`;
  if (files === 0) return 'Nothing was checked';
  return warnings.length + unresolved.length + skipped.length > 0
    ? 'Nothing that was checked is certain to fail in plain Node'
    : 'Plain Node links every named import';
}

function outlookOf({ problems, warnings }: CheckReport): string {
  const judged = [...problems, ...warnings].filter(({ isFixable }) => isFixable !== undefined);
  const cured = judged.filter(({ isFixable }) => isFixable).length;
  if (judged.length === 0) return '';
  return `After the switch, cjs-named fix will cure ${cured} of ${count(judged.length, 'finding')}, and leave ${judged.length - cured} to you.\n`;
}

export function formatCheckReport(report: CheckReport, showsAll: boolean): string {
  const rows = rowsOf(report);
  const others = tally(rows.filter(({ sort }) => sort !== 'problem'));
  const counts = [`${count(report.files, 'file')} read`, report.ignored > 0 && `${report.ignored} ignored`, others];
  const packages = byPackage(rows).map(([name, own]) => formatPackage(name, own, showsAll));
  return `${packages.join('')}${verdictOf(report)} (${counts.filter(Boolean).join(', ')}).\n${outlookOf(report)}`;
}
