// cjs-named check [entry|folder…]

import { adviceFor } from '../checking/advice.js';
import { entriesOf } from '../checking/entries.js';
import { type FileLinks, type LinkErrorKind, linksOf } from '../checking/link-errors.js';
import { ModuleExports } from '../checking/module-exports.js';
import { Files } from '../files/files.js';
import type { ModuleRequest } from '../importers/statements/requests.js';
import { requireCalls } from '../importers/usage/require-calls.js';
import { nameFileIn } from '../lexer/scan/errors.js';
import { isScriptPath } from '../platform/fs/extensions.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import type { Options } from '../platform/options.js';
import { lineFinder } from '../platform/syntax/lines.js';
import { confirmed } from './plain-node.js';
import { count, Progress, paint, shownName, shownPath } from './terminal.js';

interface ImportLocation {
  file: string;
  line: number;
  specifier: string;
}

export interface CheckReport {
  /** How many files were read. */
  files: number;
  /** `name` is empty where the whole import is refused. */
  problems: (ImportLocation & { kind: LinkErrorKind; name: string; fix: string })[];
  /** Default imports that link, and then fail when they are used. */
  warnings: (ImportLocation & { fix: string })[];
  /** Static imports that lead to no file, and so were not checked. */
  unresolved: ImportLocation[];
}

const DOUBLE_DEFAULT =
  'The default import is module.exports, and what it is used as lies at its .default. Read that, or set "interop": "auto".';

class Walk {
  readonly report: CheckReport = { files: 0, problems: [], warnings: [], unresolved: [] };
  private readonly files = new Files();
  private readonly exports: ModuleExports;

  constructor(options: Options) {
    this.exports = new ModuleExports(this.files, options);
  }

  async run(entries: string[]): Promise<void> {
    const progress = new Progress();
    const queue = new Set(entries);
    try {
      for (const path of queue) {
        progress.update(`Checked ${this.report.files} of ${queue.size} files found so far`);
        for (const target of await this.visit(path))
          if (isScriptPath(target) && !target.startsWith('node:')) queue.add(target);
        this.report.files++;
      }
    } finally {
      progress.clear();
    }
  }

  /** Checks one file's imports, and returns the files that it leads to. */
  private async visit(file: string): Promise<string[]> {
    const facts = this.files.info(file);
    if (facts.format === 'unreadable' && !file.endsWith('x')) {
      nameFileIn(facts.error, file);
      throw facts.error;
    }
    const text = this.files.source(file);
    const lineAt = lineFinder(text);
    const placeOf = (request: ModuleRequest, position = request.start): ImportLocation => ({
      file,
      line: lineAt(position),
      specifier: request.specifier as string,
    });
    const links = linksOf(file, this.exports);
    for (const linkError of await confirmed(links.linkErrors, this.exports)) {
      const { kind, request, imported } = linkError;
      const fix = adviceFor(linkError, this.exports);
      this.report.problems.push({ ...placeOf(request, imported?.position), kind, name: imported?.name ?? '', fix });
    }
    this.report.unresolved.push(...links.unresolved.map((request) => placeOf(request)));
    this.report.warnings.push(
      ...this.doubleDefaults(file, links).map((request) => ({ ...placeOf(request), fix: DOUBLE_DEFAULT })),
    );

    const calls = facts.format === 'commonjs' && !isInNodeModules(file) ? requireCalls(text) : [];
    const required = calls.flatMap(({ specifier }) => (specifier && this.files.resolve(specifier, file)) || []);
    return [...required, ...links.targets.map(([, target]) => target)];
  }

  private doubleDefaults(file: string, { targets }: FileLinks): ModuleRequest[] {
    const isDouble = ([request, target]: FileLinks['targets'][0]): boolean => {
      if (target.startsWith('node:') || !isScriptPath(target) || this.files.info(target).format !== 'commonjs')
        return false;
      const use = this.exports.importerAt(file).defaultUsageOf(request);
      if (!use) return false;
      const exportList = this.exports.exportListOf(target);
      const has = (name: string): boolean => exportList.names.some((entry) => entry.name === name);
      if (!has('__esModule') || !has('default') || exportList.mayBeFunction) return false;
      return (
        use.isCalled ||
        use.isElementType ||
        (exportList.complete && use.members.some((name) => !has(name) && !(name in {})))
      );
    };
    return targets.filter(isDouble).map(([request]) => request);
  }
}

export async function check(paths: string[], options: Options): Promise<CheckReport> {
  const walk = new Walk(options);
  await walk.run(entriesOf(paths.length > 0 ? paths : ['.']));
  return walk.report;
}

export function formatReport({ files, problems, warnings, unresolved }: CheckReport): string {
  const at = ({ file, line }: ImportLocation): string => paint('bold', `${shownPath(file)}:${line}`);
  const from = ({ specifier }: ImportLocation): string => JSON.stringify(specifier);
  const lines = [
    ...unresolved.map((place) => `${at(place)} ${paint('yellow', 'not checked:')} ${from(place)} cannot be resolved`),
    ...warnings.map(
      (place) => `${at(place)} ${paint('yellow', 'warning:')} a double default in ${from(place)}\n  ${place.fix}`,
    ),
    ...problems.map((place) => {
      const name = /^(?:commonjs|absent|ambiguous)$/.test(place.kind) ? `${shownName(place.name)} from ` : '';
      return `${at(place)} ${paint('red', 'refused:')} ${name}${from(place)}\n  ${place.fix}`;
    }),
  ];
  const verdict =
    problems.length > 0
      ? `Plain Node would refuse ${count(problems.length, 'import')}`
      : 'Plain Node links every named import';
  return `${lines.map((line) => `${line}\n`).join('')}${lines.length > 0 ? '\n' : ''}${verdict} (${count(files, 'file')} read).\n`;
}
