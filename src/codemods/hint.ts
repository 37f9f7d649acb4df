// The dead code from which Node's own lexer learns a CommonJS file's names.

import { listExports } from '../export-list/index.js';
import { nodeNames } from '../export-list/node-names.js';
import { Files } from '../files/files.js';
import { codedError } from '../platform/diagnostics/errors.js';
import type { Options } from '../platform/options.js';
import { isPlainWord, NEVER_LISTED } from '../platform/syntax/names.js';
import type { SourceFile } from './source-file.js';

const HEADING = '// cjs-named: names for the lexer of Node. This code never runs.';
const EARLIER_HINT = /^\/\/ cjs-named: names for the lexer of Node\..*(?:\r\n?|\n)0 && \([\s\S]*?^\);(?:\r\n?|\n)?/m;
/** Tools read a trailing source map comment, so that stays last. */
const SOURCE_MAP_COMMENT = /^\/\/[#@] sourceMappingURL=\S*\s*$(?![\s\S])/m;

export interface Annotation {
  text: string;
  names: string[];
  /** Getters that do work. Node reads every hinted name at each import. */
  leftOut: string[];
  complete: boolean;
}

/** In ASCII, whatever the file's encoding. */
function memberSource(name: string): string {
  if (isPlainWord(name)) return `.${name}`;
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `[${JSON.stringify(name).replace(/[^ -~]/g, escaped)}]`;
}

export function annotated({ path, text: written, lineEnd }: SourceFile, options: Options): Annotation {
  const facts = new Files().info(path);
  if (facts.format === 'unreadable') throw facts.error;
  if (facts.format !== 'commonjs') throw codedError('ERR_CJS_NAMED_NOT_COMMONJS', 'it is not CommonJS');
  const text = written.replace(EARLIER_HINT, '');
  const supplied = { path, source: text };
  const found = new Set(nodeNames(path, new Files(undefined, supplied)).certain);
  const exportList = listExports(path, options, { supplied, probesGetters: true, evaluatesFile: true });
  const lacking = exportList.names.filter(({ name }) => !found.has(name) && !NEVER_LISTED.has(name));
  const isSafe = ({ mayHaveSideEffects, isHiddenGetter }: (typeof lacking)[0]): boolean =>
    !mayHaveSideEffects && !isHiddenGetter;
  const names = lacking.filter(isSafe).map(({ name }) => name);
  const result = {
    names,
    leftOut: lacking.filter((entry) => !isSafe(entry)).map(({ name }) => name),
    complete: exportList.complete,
  };
  if (names.length === 0) return { ...result, text };

  // `module.exports = {…}` would make the lexer forget the file's re-exports.
  const assignments = names.map((name) => `  exports${memberSource(name)} = 0`).join(`,${lineEnd}`);
  const hint = [HEADING, '0 && (', assignments, ');', ''].join(lineEnd);
  const at = SOURCE_MAP_COMMENT.exec(text)?.index ?? text.length;
  const gap = at === 0 || /[\r\n]/.test(text[at - 1]) ? '' : lineEnd;
  return { ...result, text: text.slice(0, at) + gap + hint + text.slice(at) };
}
