// Writes the dead code from which Node's own lexer learns a CommonJS file's names.
//
// Version 2, which is written:   0 && (function (/** @type {any} */ exports) { exports.a === 0; });
// Version 1, which is still read:   0 && (exports.a = 0, exports.b = 0);
//
// Node's lexer looks for `exports.a =`, so it takes the comparison for an export, and it knows no scopes. tsc sees no
// assignment, and checks nothing on an `any`, so the types that it infers stay as they are.

import { MagicString } from 'magic-string';
import type { Node } from '../../ast/nodes.js';
import { type Range, rangeOf, staticString } from '../../ast/nodes.js';
import { parseSource, type SyntaxTree } from '../../ast/project-source/parse.js';
import { listExports } from '../../export-list/index.js';
import { nodeNames } from '../../export-list/node-names.js';
import type { ListedName } from '../../export-list/result/export-list.js';
import { codedError } from '../../platform/diagnostics/errors.js';
import type { Options } from '../../platform/options.js';
import { Files } from '../../resolve/files/files.js';
import { lineFinder } from '../../text/lines.js';
import { isPlainWord, NEVER_LISTED, shownName } from '../../text/names.js';
import type { SourceFile } from '../project/source-file.js';
import { rangesToRemove, TokenList } from './tokens.js';

const HEADING = 'cjs-named: names for the lexer of Node. This code never runs.';

export interface Annotation {
  source: string;
  names: string[];
  /** These are getters with side effects. Node reads every hinted name at each import. */
  leftOut: string[];
  complete: boolean;
}

/** A hint in a file: its statement, the comments of its heading, and its names. */
interface Hint {
  statement: Node;
  heading: Range[];
  names: string[];
  /** This is the first thing in it that we did not write. */
  foreign?: Range;
}

/** Returns the `a` of `exports.a = 0` or `exports['a'] === 0`, and undefined for any other code. */
function hintedName(node: Node, object: string, ownOperator: '=' | '==='): string | undefined {
  const item = node.type === 'ExpressionStatement' ? node.expression : node;
  if (item.type !== 'AssignmentExpression' && item.type !== 'BinaryExpression') return undefined;
  const { left, operator, right } = item;
  if (operator !== ownOperator || right.type !== 'Literal' || right.value !== 0) return undefined;
  if (left.type !== 'MemberExpression' || left.object.type !== 'Identifier' || left.object.name !== object)
    return undefined;
  return !left.computed && left.property.type === 'Identifier' ? left.property.name : staticString(left.property);
}

/** Returns the items after `0 &&`, in either version. */
function itemsIn(node: Node): Node[] {
  if (node.type === 'SequenceExpression') return node.expressions;
  if (node.type === 'FunctionExpression' || node.type === 'ArrowFunctionExpression') return itemsIn(node.body as Node);
  return node.type === 'BlockStatement' ? node.body : [node];
}

/** Returns the `code` of the statement `0 && code`. */
function deadCodeOf(statement: Node): Node | undefined {
  const logical = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
  if (logical?.type !== 'LogicalExpression' || logical.operator !== '&&') return undefined;
  return logical.left.type === 'Literal' && logical.left.value === 0 ? logical.right : undefined;
}

/** Returns the comments that spell the heading, among some. A formatter may have wrapped it, or made a block of it. */
function headingAmong(comments: SyntaxTree['comments']): Range[] | undefined {
  const words = (from: number, to: number): string =>
    comments
      .slice(from, to)
      .map(({ value }) => value)
      .join(' ')
      .replace(/[\s*]+/g, ' ')
      .trim();
  for (let from = 0; from < comments.length; from++) {
    for (let to = from + 1; to <= comments.length && HEADING.startsWith(words(from, to)); to++)
      if (words(from, to) === HEADING) return comments.slice(from, to);
  }
  return undefined;
}

/** Returns the hints in a file. A statement without our heading before it is the author's own. */
function hintsIn({ program, comments }: SyntaxTree): Hint[] {
  const commentsIn = (from: number, to: number): SyntaxTree['comments'] =>
    comments.filter(({ start, end }) => start >= from && end <= to);
  return program.body.flatMap((statement, index) => {
    const code = deadCodeOf(statement);
    // In code without semicolons, one at the start of the hint's line belongs to the statement before.
    const before = program.body[index - 1];
    const { start, end } = rangeOf(statement);
    const heading = code && headingAmong(commentsIn(before ? rangeOf(before).start : 0, start));
    if (!code || !heading) return [];
    const [parameter] = 'params' in code ? code.params : [];
    const object = parameter?.type === 'Identifier' ? parameter.name : 'exports';
    const items = itemsIn(code).map((item) => ({ item, name: hintedName(item, object, parameter ? '===' : '=') }));
    const foreignItem = items.find(({ name }) => name === undefined)?.item;
    const foreignComment = commentsIn(start, end).find(({ value }) => !value.includes('@type {any}'));
    // Once a minifier has renamed the parameter, Node's lexer finds no name in the hint.
    const names = object === 'exports' ? items.flatMap(({ name }) => name ?? []) : [];
    return [{ statement, heading, names, foreign: foreignItem ? rangeOf(foreignItem) : foreignComment }];
  });
}

/** Returns the range of a hint's statement. A semicolon at the start of the next line is the next statement's guard. */
function ownRangeOf({ statement }: Hint, source: string, tokens: TokenList): Range {
  const { start, end } = rangeOf(statement);
  const [beforeLast, last] = tokens.within({ start, end }).slice(-2);
  const isGuard = tokens.textOf(last) === ';' && /[\r\n]/.test(source.slice(beforeLast.end, last.start));
  return { start, end: isGuard ? beforeLast.end : end };
}

function withoutHints(source: string, tree: SyntaxTree, hints: Hint[]): string {
  const tokens = new TokenList(source, tree);
  const edited = new MagicString(source);
  const ranges = hints.flatMap((hint) => [...hint.heading, ownRangeOf(hint, source, tokens)]);
  for (const { start, end } of rangesToRemove(source, ranges)) edited.remove(start, end);
  return edited.toString();
}

/** Writes a member in ASCII, whatever the file's encoding. */
function memberSource(name: string): string {
  if (isPlainWord(name)) return `.${name}`;
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `[${JSON.stringify(name).replace(/[^ -~]/g, escaped)}]`;
}

/** Appends a hint. Tools read a trailing source map comment, so that stays last. */
function withHint(source: string, tree: SyntaxTree, names: string[], lineEnd: string): string {
  // `module.exports = {…}` would make Node's lexer forget the file's re-exports.
  const items = names.map((name) => `  exports${memberSource(name)} === 0;`);
  const lines = [`// ${HEADING}`, '0 && (function (/** @type {any} */ exports) {', ...items, '});', ''];
  const comment = tree.comments.at(-1);
  const isMapComment =
    comment && /^[#@] sourceMappingURL=/.test(comment.value) && source.slice(comment.end).trim() === '';
  const at = isMapComment ? comment.start : source.length;
  const gap = at === 0 || /[\r\n]/.test(source[at - 1]) ? '' : lineEnd;
  return source.slice(0, at) + gap + lines.join(lineEnd) + source.slice(at);
}

/** Throws unless the result has just the author's statements, and the hints that it should. */
function assertCodeIsKept(path: string, before: [string, SyntaxTree], result: string, hintCount: number): void {
  const authorsCode = (source: string, tree: SyntaxTree): string => {
    const hinted = new Set(hintsIn(tree).map(({ statement }) => statement));
    const tokens = new TokenList(source, tree);
    const statements = tree.program.body.filter((node) => !hinted.has(node) && node.type !== 'EmptyStatement');
    const ownSource = (node: Node): string => {
      const last = tokens.within(rangeOf(node)).findLast((token) => tokens.textOf(token) !== ';');
      return source.slice(rangeOf(node).start, last?.end);
    };
    return statements.map(ownSource).join('\0');
  };
  const tree = parseSource(path, result, true);
  if (hintsIn(tree).length !== hintCount || authorsCode(result, tree) !== authorsCode(...before))
    throw new Error('the hint cannot be replaced without changing the code around it. Remove it by hand');
}

function assertCommonJS(path: string): void {
  const info = new Files().info(path);
  if (info.format === 'unreadable') throw info.error;
  if (info.format !== 'commonjs') throw codedError('ERR_CJS_NAMED_NOT_COMMONJS', 'it is not CommonJS');
}

/** Returns the names that a source has and Node's lexer does not detect. */
function undetectedNames(
  path: string,
  source: string,
  options: Options,
): Omit<Annotation, 'source'> & { detected: Set<string> } {
  const supplied = { path, source };
  const detected = new Set(nodeNames(path, new Files(undefined, supplied)).certain);
  const list = listExports(path, options, { supplied, probesGetters: true, evaluatesFile: true });
  const lacking = list.names.filter(({ name }) => !detected.has(name) && !NEVER_LISTED.has(name));
  const isSafe = ({ mayHaveSideEffects, isHiddenGetter }: ListedName): boolean =>
    !mayHaveSideEffects && !isHiddenGetter;
  return {
    names: lacking.filter(isSafe).map(({ name }) => name),
    leftOut: lacking.filter((entry) => !isSafe(entry)).map(({ name }) => name),
    complete: list.complete,
    detected,
  };
}

/** Returns the file's source with a fresh hint. A hint of any version and formatting stays while its names are right. */
export function annotated(file: SourceFile, options: Options): Annotation {
  const { path, source: written } = file;
  assertCommonJS(path);
  const tree = parseSource(path, written, true);
  const hints = hintsIn(tree);
  const bare = withoutHints(written, tree, hints);
  const { detected, ...found } = undetectedNames(path, bare, options);
  const hinted = new Set(hints.flatMap(({ names }) => names));
  // A name that the source does not show may have been found by --evaluate, or added by hand, and may well be right.
  const known = new Set([...found.names, ...found.leftOut, ...detected]);
  const unproven = found.complete ? [] : [...hinted].filter((name) => !known.has(name));
  if (hinted.size === found.names.length + unproven.length && found.names.every((name) => hinted.has(name)))
    return { ...found, source: written };
  const foreign = hints.find((hint) => hint.foreign)?.foreign;
  if (foreign)
    throw new Error(
      `line ${lineFinder(written)(foreign.start)} of its hint is not ours, and would be lost. Move it out of the hint`,
    );
  if (unproven.length > 0)
    throw new Error(
      `its hint has ${unproven.map(shownName).join(', ')}, which its source does not show. Add --evaluate, or remove that from the hint`,
    );

  const bareTree = hints.length > 0 ? parseSource(path, bare) : tree;
  const source = found.names.length > 0 ? withHint(bare, bareTree, found.names, file.lineEndAt(0)) : bare;
  assertCodeIsKept(path, [written, tree], source, Math.min(found.names.length, 1));
  return { ...found, source };
}
