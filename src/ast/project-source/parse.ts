// Parses a user's source file: JavaScript, TypeScript, JSX, Flow, decorators, or the scripts of a component. The
// result is the same on every Node, and its positions are those of the file.

import { getHeapStatistics } from 'node:v8';
import { type ParserOptions, type ParserPlugin, parse } from '@babel/parser';
import type { ESTree } from 'meriyah';
import { codedError, messageOf } from '../../platform/diagnostics/errors.js';
import { isComponentPath, isDeclarationPath, scriptKindOf } from '../../platform/fs/extensions.js';
import { lineFinder } from '../../text/lines.js';
import type { Range } from '../nodes.js';
import { scriptBlocksIn } from './components.js';

export interface SyntaxTree {
  program: ESTree.Program;
  comments: (Range & { value: string })[];
  /** These are the tokens and the comments, in order. The list is empty unless it was asked for. */
  tokens: Range[];
  /** These are the ranges that hold code: the whole file, or each `<script>` of a component. */
  blocks: Range[];
  isTypeScript: boolean;
}

/** The parser reports these for code that TypeScript accepts, and for a component with two scripts. */
const TOLERATED_ERRORS = new Set([
  'VarRedeclaration',
  'DuplicateExport',
  'DuplicateDefaultExport',
  'UnsupportedParameterDecorator',
]);

const ESTREE: ParserPlugin = ['estree', { classFeatures: true }];

const PROPOSALS: ParserPlugin[] = [
  'decoratorAutoAccessors',
  'deferredImportEvaluation',
  'deprecatedImportAssert',
  'sourcePhaseImports',
];

/** Returns the dialects to try, the likeliest first. The two kinds of decorators cannot be parsed together. */
function dialectsFor(isTypeScript: boolean, hasJSX: boolean, dts: boolean): ParserOptions[] {
  const typescript: ParserPlugin = ['typescript', { dts }];
  const languages: ParserPlugin[][] = isTypeScript
    ? [hasJSX ? [typescript, 'jsx'] : [typescript]]
    : [['jsx'], ['jsx', 'flow']];
  const decorators: ParserPlugin[] = ['decorators-legacy', 'decorators'];
  return languages.flatMap((language) =>
    decorators.flatMap((decorator) =>
      (['module', 'script'] as const).map((sourceType) => ({
        sourceType,
        plugins: [ESTREE, ...language, decorator, ...PROPOSALS],
      })),
    ),
  );
}

/** Returns the source with spaces in place of all that lies outside the blocks. Each block ends in a line break. */
function onlyBlocks(source: string, blocks: Range[]): string {
  const blank = (start: number, end: number): string => source.slice(start, end).replace(/[^\r\n]/g, ' ');
  let code = '';
  for (const { start, end } of blocks) code += `${blank(code.length, start)}${source.slice(start, end)}\n`;
  return code;
}

function syntaxError(path: string, source: string, cause: unknown): Error {
  const { pos } = cause as { pos?: number };
  // Babel ends its message with the position, as "(3:0)".
  const reason = messageOf(cause).replace(/\.? \(\d+:\d+\)$/, '');
  const line = pos === undefined ? '' : ` (line ${lineFinder(source)(pos)})`;
  return codedError('ERR_CJS_NAMED_UNREADABLE', `Cannot parse ${path}: ${reason}${line}`);
}

/** For each word or sign of a source, reading it takes up to the first, and editing it up to the second. */
const HEAP_BYTES_PER_TOKEN = { read: 900, edit: 2000 };

/** A full heap ends the process, with no word about the file. */
function assertFitsInHeap(path: string, source: string, bytesPerToken: number): void {
  // The limit includes the young generation, where nothing stays. That takes up to 192 MB.
  const { heap_size_limit: whole } = getHeapStatistics();
  const limit = Math.max(whole - 192 * 2 ** 20, whole / 4);
  if (source.length * bytesPerToken < limit) return;
  // Comments, and strings that are long, cost next to nothing. This is only an estimate, so a regex will do.
  const token = /"[^"\n]*"|'[^'\n]*'|\/\/.*|\/\*[^/]*|[\w$]+|[^\s,)\]}]/g;
  let needed = 0;
  while (token.test(source)) needed += bytesPerToken;
  if (needed < limit) return;
  const flag = `--max-old-space-size=${Math.ceil(needed / 2 ** 30) * 1024}`;
  throw codedError(
    'ERR_CJS_NAMED_UNREADABLE',
    `${path} is too large to parse in this heap. Pass over it with --ignore, or set NODE_OPTIONS=${flag}`,
  );
}

/** Throws an error that names the file and the line, if no dialect can read it. */
export function parseSource(path: string, source: string, withTokens = false): SyntaxTree {
  assertFitsInHeap(path, source, HEAP_BYTES_PER_TOKEN[withTokens ? 'edit' : 'read']);
  const scripts = isComponentPath(path) ? scriptBlocksIn(source) : undefined;
  const blocks = scripts ?? [{ start: 0, end: source.length }];
  const kinds = scripts?.map(({ language }) => scriptKindOf(`script.${language.replace('typescript', 'ts')}`)) ?? [
    scriptKindOf(path),
  ];
  const isTypeScript = kinds.some((kind) => kind?.isTypeScript);
  // The parser knows `#!` only at position 0.
  const code = scripts ? onlyBlocks(source, scripts) : source.replace(/^\ufeff#!/, ' //');

  let farthest: { pos?: number } | undefined;
  for (const dialect of dialectsFor(
    isTypeScript,
    kinds.some((kind) => kind?.hasJSX),
    isDeclarationPath(path),
  )) {
    try {
      const { program, comments, tokens, errors } = parse(code, {
        ...dialect,
        allowReturnOutsideFunction: true,
        allowNewTargetOutsideFunction: true,
        allowUndeclaredExports: true,
        attachComment: false,
        createImportExpressions: true,
        errorRecovery: true,
        tokens: withTokens,
      });
      // TypeScript's own rules, such as which modifiers go together, are for its compiler to judge.
      const error = errors?.find(
        (each) => !TOLERATED_ERRORS.has(each.reasonCode) && each.syntaxPlugin !== 'typescript',
      );
      if (error) throw error;
      const parsed = { program, comments } as unknown as Pick<SyntaxTree, 'program' | 'comments'>;
      return { ...parsed, tokens: tokens ?? [], blocks, isTypeScript };
    } catch (error) {
      // The dialect that gets farthest is the file's own, so its error is the real one.
      const failure = error as { pos?: number };
      if (!farthest || (failure.pos ?? 0) > (farthest.pos ?? 0)) farthest = failure;
    }
  }
  throw syntaxError(path, source, farthest);
}
