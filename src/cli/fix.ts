// cjs-named fix <entry|folder…>

import { createTwoFilesPatch } from 'diff';
import { adviceFor } from '../checking/advice.js';
import { entriesOf } from '../checking/entries.js';
import { type LinkError, linksOf } from '../checking/link-errors.js';
import { ModuleExports } from '../checking/module-exports.js';
import { FixPlanner } from '../codemods/plan-fixes.js';
import { rewriteImports } from '../codemods/rewrite-imports.js';
import { SourceFile } from '../codemods/source-file.js';
import { Files } from '../files/files.js';
import { Importer } from '../importers/importer.js';
import { messageOf } from '../platform/diagnostics/errors.js';
import { isScriptPath } from '../platform/fs/extensions.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import type { Options } from '../platform/options.js';
import { lineFinder } from '../platform/syntax/lines.js';
import { confirmed } from './plain-node.js';
import { count, paint, shownName, shownPath } from './terminal.js';

export interface FixReport {
  /** `diff` is there in a dry run. */
  changed: { file: string; diff?: string }[];
  /** The imports that are still refused. */
  left: { file: string; line: number; specifier: string; name: string; reason: string }[];
  errors: { file: string; message: string }[];
}

function diffOf(file: SourceFile, text: string): string {
  const path = shownPath(file.path).replaceAll('\\', '/');
  return createTwoFilesPatch(path, path, file.text, text).replace(/^(?:Index: .*\n)?=+\n/, '');
}

/** The refusals in all that some entries import, and each file's static imports. */
async function walk(
  entries: string[],
  exports: ModuleExports,
  report: FixReport,
): Promise<[LinkError[], Map<string, string[]>]> {
  const linkErrors: LinkError[] = [];
  const imports = new Map<string, string[]>();
  const queue = new Set(entries);
  for (const file of queue) {
    try {
      // This refuses UTF-16, in which no import would be found.
      exports.files.source(file);
      const facts = exports.files.info(file);
      if (facts.format === 'unreadable') throw facts.error;
      const links = linksOf(file, exports);
      linkErrors.push(...(await confirmed(links.linkErrors, exports)));
      const scripts = links.targets.filter(([, target]) => isScriptPath(target) && !target.startsWith('node:'));
      imports.set(
        file,
        scripts.flatMap(([{ isDynamic, isTypeOnly }, target]) => (isDynamic || isTypeOnly ? [] : target)),
      );
      // A dependency's own import() may be a mere probe.
      for (const [{ isDynamic }, target] of scripts) if (!isDynamic || !isInNodeModules(file)) queue.add(target);
    } catch (error) {
      if (!isInNodeModules(file)) report.errors.push({ file, message: messageOf(error) });
    }
  }
  return [linkErrors, imports];
}

export async function fix(paths: string[], options: Options, isDryRun: boolean): Promise<FixReport> {
  const report: FixReport = { changed: [], left: [], errors: [] };
  const exports = new ModuleExports(new Files(), options);
  const [linkErrors, imports] = await walk(entriesOf(paths, true), exports, report);
  const fixes = new FixPlanner(exports, imports);
  for (const linkError of linkErrors) {
    const { file, request, imported } = linkError;
    try {
      const reason = isInNodeModules(file) ? adviceFor(linkError, exports) : fixes.add(linkError);
      if (reason === undefined) continue;
      const line = lineFinder(exports.files.source(file))(imported?.position ?? request.start);
      report.left.push({ file, line, specifier: request.specifier as string, name: imported?.name ?? '', reason });
    } catch (error) {
      report.errors.push({ file, message: messageOf(error) });
    }
  }
  for (const [path, planned] of fixes.byFile) {
    try {
      const file = new SourceFile(path);
      const { requests } = exports.importerAt(path);
      if (JSON.stringify(new Importer(file.text).requests) !== JSON.stringify(requests))
        throw new Error('it is not valid UTF-8, or has changed meanwhile');
      const text = rewriteImports(file, requests, planned);
      if (!isDryRun) file.replaceWith(text);
      report.changed.push({ file: path, diff: isDryRun ? diffOf(file, text) : undefined });
    } catch (error) {
      report.errors.push({ file: path, message: messageOf(error) });
    }
  }
  return report;
}

export function formatFixes({ changed, left, errors }: FixReport, isDryRun: boolean): string {
  const lines = [
    ...changed.map(({ file, diff }) => diff?.trimEnd() ?? `${paint('green', 'mended:')} ${shownPath(file)}`),
    ...left.map(({ file, line, specifier, name, reason }) => {
      const place = paint('bold', `${shownPath(file)}:${line}`);
      return `${place} ${paint('red', 'left:')} ${name && `${shownName(name)} from `}${JSON.stringify(specifier)}\n  ${reason}`;
    }),
    ...errors.map(
      ({ file, message }) => `${paint('bold', shownPath(file))} ${paint('red', 'left as it was:')} ${message}`,
    ),
    `${isDryRun ? 'Would mend' : 'Mended'} ${count(changed.length, 'file')}${left.length > 0 ? `, and left ${count(left.length, 'import')}` : ''}.`,
  ];
  return `${lines.join('\n')}\n`;
}
