// Checks the text of one file, and turns the findings into messages with ranges and fixes.

import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { adviceFor, subjectOf } from '../../src/lint/checking/advice.js';
import type { Finding } from '../../src/lint/checking/finding.js';
import { ImportCycles } from '../../src/lint/checking/import-cycles.js';
import { checkModule, dependsOnNodeVersion } from '../../src/lint/checking/module-findings.js';
import type { ProgramModules } from '../../src/lint/checking/program-modules.js';
import { Hazards } from '../../src/lint/codemods/hazards.js';
import { FixPlanner } from '../../src/lint/codemods/plan-fixes.js';
import { rewriteFile } from '../../src/lint/codemods/rewrite-file.js';
import { SourceFile } from '../../src/lint/project/source-file.js';
import { messageOf } from '../../src/platform/diagnostics/errors.js';
import { hasScriptExtension, isComponentPath } from '../../src/platform/fs/extensions.js';
import { projectFor } from './project.js';

interface Replacement {
  range: [start: number, end: number];
  text: string;
}

export interface LintMessage {
  text: string;
  isCertain: boolean;
  start: number;
  end: number;
  fix?: () => Replacement | null;
}

function rangeOf({ imported, request, use, position, module }: Finding): { start: number; end: number } {
  if (imported && !use) return { start: imported.position, end: imported.end };
  if (request && position === request.start) return { start: request.specifierStart, end: request.specifierEnd };
  const word = /[\p{ID_Continue}$]*/uy;
  word.lastIndex = position;
  return { start: position, end: position + (word.exec(module.file.source)?.[0].length ?? 0) };
}

/** ESLint takes one range for a fix, so this is the shortest that has all the changes. */
function replacementOf(before: string, after: string): Replacement {
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return { range: [head, before.length - tail], text: after.slice(head, after.length - tail) };
}

/** Returns the messages of findings that are fixed together. */
function messagesOf(findings: Finding[], exports: ProgramModules, hazards: Hazards): LintMessage[] {
  const [{ module }] = findings;
  const planner = new FixPlanner(exports, hazards, (path) => path === module.path);
  const left = planner.addAll(findings);
  const fileFix = planner.fixes.get(module);
  let replacement: Replacement | undefined;
  const fix = (): Replacement | null => {
    replacement ??= fileFix && replacementOf(module.file.source, rewriteFile(module, fileFix));
    return replacement ?? null;
  };
  return findings.map((finding) => ({
    ...rangeOf(finding),
    text: `${subjectOf({ ...finding, specifier: finding.request?.specifier })}: ${adviceFor(finding, exports)}`,
    // ESLint cannot wait for the running Node to say whether it detects such a name.
    isCertain: finding.isCertain && !dependsOnNodeVersion(finding, exports),
    fix: left.has(finding) ? undefined : fix,
  }));
}

export function lintText(filename: string, text: string): LintMessage[] {
  if (!hasScriptExtension(filename) && !isComponentPath(filename)) return [];
  const path = existsSync(filename) ? realpathSync(filename) : resolve(filename);
  try {
    const { exports, testDoubles } = projectFor(path, text);
    const cycles = new ImportCycles([path], exports);
    const { findings } = checkModule(exports.moduleOf(new SourceFile(path, Buffer.from(text))), exports, cycles);
    const hazards = new Hazards(exports, cycles, testDoubles);
    // One fix for the whole file needs one pass. But it would also change a line whose finding a comment has turned off.
    const hasDirectives = text.includes('eslint-disable');
    const keyOf = ({ request, name }: Finding): unknown => hasDirectives && (request ?? name);
    const groups = new Map<unknown, Finding[]>();
    for (const finding of findings)
      if (!groups.get(keyOf(finding))?.push(finding)) groups.set(keyOf(finding), [finding]);
    return [...groups.values()].flatMap((group) => messagesOf(group, exports, hazards));
  } catch (error) {
    return [{ text: messageOf(error), isCertain: true, start: 0, end: 0 }];
  }
}
