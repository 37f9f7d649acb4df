// cjs-named annotate <file|package…>

import { annotated } from '../lint/codemods/hint.js';
import { SourceFile } from '../lint/project/source-file.js';
import { messageOf } from '../platform/diagnostics/errors.js';
import type { Options } from '../platform/options.js';
import { shownName } from '../text/names.js';
import { findModule } from './inspect.js';
import { count, paint, shownPath } from './terminal.js';

export interface AnnotateReport {
  files: {
    file: string;
    /** `stale` is the answer of --check for a file that would be written. */
    status: 'written' | 'current' | 'stale';
    names: string[];
    leftOut: string[];
    complete: boolean;
  }[];
  errors: { file: string; message: string }[];
}

export function annotate(targets: string[], options: Options, onlyChecks: boolean): AnnotateReport {
  const report: AnnotateReport = { files: [], errors: [] };
  for (const target of targets) {
    try {
      const file = new SourceFile(findModule(target));
      const { source, ...found } = annotated(file, options);
      const change = onlyChecks ? 'stale' : 'written';
      if (source !== file.source && !onlyChecks) file.replaceWith(source);
      report.files.push({ file: file.path, status: source === file.source ? 'current' : change, ...found });
    } catch (error) {
      report.errors.push({ file: target, message: messageOf(error) });
    }
  }
  return report;
}

export function formatAnnotations({ files, errors }: AnnotateReport): string {
  const lines = files.map(({ file, status, names, leftOut, complete }) => {
    const getters =
      leftOut.length > 0 ? ` Getters with side effects are left out: ${leftOut.map(shownName).join(', ')}.` : '';
    const caveat = complete ? '' : ' There may be more at run time; --evaluate finds them.';
    return `${paint(status === 'stale' ? 'red' : 'green', `${status}:`)} ${shownPath(file)}, ${count(names.length, 'name')}.${getters}${caveat}`;
  });
  lines.push(
    ...errors.map(({ file, message }) => `${paint('bold', file)} ${paint('red', 'left as it was:')} ${message}`),
  );
  return `${lines.join('\n')}\n`;
}
