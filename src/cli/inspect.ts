// cjs-named inspect <file|package>

import { statSync } from 'node:fs';
import { join } from 'node:path';
import { existingFile, listNamedFile } from '../export-list/index.js';
import type { NameSource } from '../export-list/result/export-list.js';
import { codedError } from '../platform/diagnostics/errors.js';
import { warnOnce } from '../platform/diagnostics/log.js';
import type { Options } from '../platform/options.js';
import { resolveAsNode } from '../resolve/files/files.js';
import { shownName } from '../text/names.js';
import { nodeSees } from './running-node.js';
import { count, paint, shownPath } from './terminal.js';

export interface Inspection {
  file: string;
  format: string;
  complete: boolean;
  names: { name: string; file: string | null; line: number | null; source: NameSource; nodeSees: boolean }[];
}

/** Returns a file by its path, or else what `import` or `require` finds from the working folder. */
export function findModule(argument: string): string {
  if (statSync(argument, { throwIfNoEntry: false })?.isFile()) return existingFile(argument);
  const from = join(process.cwd(), 'index.js');
  const found = resolveAsNode(argument, from, 'import') ?? resolveAsNode(argument, from, 'require');
  if (found === undefined)
    throw codedError('ERR_MODULE_NOT_FOUND', `Cannot find a file or package '${argument}' from ${process.cwd()}`);
  if (found.startsWith('node:'))
    throw codedError('ERR_CJS_NAMED_BUILT_IN', `'${argument}' is built into Node, which knows all its names`);
  return found;
}

export async function inspect(argument: string, options: Options): Promise<Inspection> {
  const file = findModule(argument);
  const { names, complete, format, node, warning } = listNamedFile(file, options);
  if (warning) warnOnce(warning);
  const sees = nodeSees(file, node);
  const rows: Inspection['names'] = [];
  for (const entry of names) {
    const { name, source } = entry;
    rows.push({
      name,
      file: entry.file ?? null,
      line: entry.line ?? null,
      source,
      nodeSees: format === 'module' || (await sees(name)),
    });
  }
  return { file, format, complete, names: rows };
}

export function formatInspection({ file, format, complete, names }: Inspection): string {
  const rows = names.map((entry) => [
    shownName(entry.name),
    entry.nodeSees ? 'yes' : 'no',
    entry.source,
    entry.file === null ? '' : shownPath(entry.file) + (entry.line === null ? '' : `:${entry.line}`),
  ]);
  const table = [['name', 'plain Node', 'found by', 'where'], ...rows];
  const widths = [0, 1, 2].map((column) => table.reduce((width, row) => Math.max(width, row[column].length), 0));
  const lines = table.map((row, index) => {
    const cells = row.map((cell, column) => cell.padEnd(widths[column] ?? 0));
    if (index === 0) return paint('bold', cells.join('  '));
    return [cells[0], paint(row[1] === 'yes' ? 'green' : 'yellow', cells[1]), cells[2], paint('dim', cells[3])]
      .join('  ')
      .trimEnd();
  });
  const seen = names.filter((entry) => entry.nodeSees).length;
  const summary = `${shownPath(file)}${format === 'module' ? ' (an ES module)' : ''}: ${count(names.length, 'name')}, of which plain Node sees ${seen}.`;
  const caveat = complete ? '' : '\nThere may be more at run time; --evaluate runs the module to find them.';
  return `${rows.length > 0 ? `${lines.join('\n')}\n\n` : ''}${summary}${caveat}\n`;
}
