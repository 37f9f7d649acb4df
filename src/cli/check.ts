// cjs-named check <entry…>

import { pathToFileURL } from 'node:url';
import { nearestName } from '../generated/nearest-name.js';
import { type Request, scanLeniently } from '../importers/scan.js';
import { lineFinder } from '../lines.js';
import { Files } from '../listing/files.js';
import { existingFile, listExports } from '../listing/index.js';
import { nodeNames, nodeStarNames } from '../listing/node-names.js';
import type { Options } from '../options.js';
import { isInNodeModules } from '../packages.js';
import { requireCalls } from '../require-calls.js';
import { nodeSees } from './plain-node.js';
import { count, Progress, paint, shownName, shownPath } from './terminal.js';

interface Place {
  file: string;
  line: number;
  specifier: string;
}

export interface Report {
  /** How many files were read. */
  files: number;
  problems: (Place & { name: string; fix: string })[];
  /** Static imports that lead to no file, and so were not checked. */
  unresolved: Place[];
}

const SCRIPT = /(?:\.[cm]?[jt]sx?|[\\/][^.\\/]*)$/;

function suggestion(name: string, names: string[]): string {
  const nearest = nearestName(name, names);
  return nearest === undefined ? '' : `Did you mean '${nearest}'?`;
}

class Walk {
  readonly report: Report = { files: 0, problems: [], unresolved: [] };
  private readonly files = new Files();
  private readonly options: Options;
  private readonly judges = new Map<string, (name: string) => Promise<boolean>>();

  constructor(options: Options) {
    this.options = options;
  }

  async run(entries: string[]): Promise<void> {
    const progress = new Progress();
    const queue = new Set(entries);
    try {
      for (const path of queue) {
        progress.update(`Checked ${this.report.files} of ${queue.size} files found so far`);
        for (const target of await this.visit(path)) if (SCRIPT.test(target)) queue.add(target);
        this.report.files++;
      }
    } finally {
      progress.clear();
    }
  }

  /** Checks one file's imports, and returns the files that it leads to. */
  private async visit(path: string): Promise<string[]> {
    const facts = this.files.facts(path);
    if (facts.format === 'unreadable' && !/x$/.test(path))
      throw Object.assign(facts.error, { message: `${facts.error.message} in ${path}` });
    const text = this.files.text(path);
    const lineAt = lineFinder(text);
    const isScript = facts.format === 'commonjs';
    const targets =
      isScript && !isInNodeModules(path)
        ? requireCalls(text).map(({ specifier }) => specifier && this.files.resolve(specifier, path))
        : [];
    for (const request of scanLeniently(text).requests) {
      const { specifier } = request;
      if (specifier === undefined || /^(?!file:)\w{2,}:/.test(specifier)) continue;
      const target = this.files.resolve(specifier, path, 'import');
      targets.push(target);
      if (target === undefined && !request.isDynamic)
        this.report.unresolved.push({ file: path, line: lineAt(request.start), specifier });
      else if (target !== undefined && SCRIPT.test(target))
        await this.checkNames(request, target, (position) => ({ file: path, line: lineAt(position), specifier }));
    }
    return targets.filter((target): target is string => !!target && !target.startsWith('node:'));
  }

  private judgeOf(target: string): (name: string) => Promise<boolean> {
    const { format } = this.files.facts(target);
    if (format === 'commonjs') return nodeSees(target, nodeNames(target, this.files));
    // TypeScript's exports include types, and a text that cannot be lexed is reported when it is visited.
    if (format !== 'module' || !/\.m?js$/.test(target)) return async () => true;
    const url = pathToFileURL(target).href;
    const names = nodeStarNames([url], url, this.files);
    return async (name) => names.has(name);
  }

  private async checkNames({ names }: Request, target: string, placeAt: (position: number) => Place): Promise<void> {
    for (const { name, position } of names) {
      if (!this.judges.has(target)) this.judges.set(target, this.judgeOf(target));
      if (await this.judges.get(target)?.(name)) continue;
      const place = placeAt(position);
      this.report.problems.push({ ...place, name, fix: this.fixFor(name, target, place) });
    }
  }

  private fixFor(name: string, target: string, { specifier, file }: Place): string {
    const listing = listExports(target, { ...this.options, evaluate: false });
    const names = listing.names.map((entry) => entry.name);
    if (listing.complete && !listing.inherits && !names.includes(name))
      return `The module has no such name. ${suggestion(name, names)}`.trim();
    const loader = 'run Node with --import cjs-named/register';
    if (listing.format === 'module')
      return `It can only come from CommonJS through export *. Import that module's default, or ${loader}.`;
    if (isInNodeModules(file)) return `This import is inside a dependency: ${loader}.`;
    const key = /^[\w$]+$/.test(name) ? name : `${JSON.stringify(name)}: value`;
    return `Write: import pkg from ${JSON.stringify(specifier)}; const { ${key} } = pkg; or ${loader}.`;
  }
}

export async function check(entries: string[], options: Options): Promise<Report> {
  const walk = new Walk(options);
  await walk.run(entries.map(existingFile));
  return walk.report;
}

export function formatReport({ files, problems, unresolved }: Report): string {
  const at = ({ file, line }: Place): string => paint('bold', `${shownPath(file)}:${line}`);
  const lines = [
    ...unresolved.map(
      (place) =>
        `${at(place)} ${paint('yellow', 'not checked:')} ${JSON.stringify(place.specifier)} cannot be resolved`,
    ),
    ...problems.map(
      (problem) =>
        `${at(problem)} ${paint('red', 'refused:')} ${shownName(problem.name)} from ${JSON.stringify(problem.specifier)}\n  ${problem.fix}`,
    ),
  ];
  const verdict =
    problems.length > 0
      ? `Plain Node would refuse ${count(problems.length, 'import')}`
      : 'Plain Node links every named import';
  return `${lines.map((line) => `${line}\n`).join('')}${lines.length > 0 ? '\n' : ''}${verdict} (${count(files, 'file')} read).\n`;
}
