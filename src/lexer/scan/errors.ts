// Defines the lexer's errors and its limits.

import { errorDocsLink } from '../../platform/diagnostics/errors.js';

/** @internal */
export const MAX_LENGTH = 134_217_728;
/** @internal */
export const MAX_DEPTH = 10_000;
/** @internal */
export const MAX_TEMPLATES = 1024;

const MESSAGES = {
  UNEXPECTED_PAREN: "Unexpected ')'",
  UNEXPECTED_BRACE: "Unexpected '}'",
  UNTERMINATED_PAREN: "This '(' is never closed",
  UNTERMINATED_BRACE: "This '{' is never closed",
  UNTERMINATED_TEMPLATE_STRING: 'This template literal is never closed',
  UNTERMINATED_STRING_LITERAL: 'This string is not closed on its line',
  UNTERMINATED_REGEX_CHARACTER_CLASS: 'A character class in this regular expression is not closed on its line',
  UNTERMINATED_REGEX: 'This regular expression is not closed on its line',
  UNEXPECTED_ESM_IMPORT_META: 'This is an ES module, not CommonJS: it uses import.meta',
  UNEXPECTED_ESM_IMPORT: 'This is an ES module, not CommonJS: it has an import statement',
  UNEXPECTED_ESM_EXPORT: 'This is an ES module, not CommonJS: it has an export statement',
  TEMPLATE_NEST_OVERFLOW: `Template literals nest deeper than the limit of ${MAX_TEMPLATES}`,
  NESTING_TOO_DEEP: `Brackets nest deeper than the limit of ${MAX_DEPTH}`,
  SOURCE_TOO_LARGE: `The source is longer than the limit of ${MAX_LENGTH} characters`,
  UNSUPPORTED_ENCODING: 'The source is encoded as UTF-16, which Node cannot run; save it as UTF-8',
};

export type LexErrorCode = keyof typeof MESSAGES;

/** When the WebAssembly kernel returns a positive number n, the error is at index n - 1 here. @internal */
export const KERNEL_ERRORS: LexErrorCode[] = [
  'UNEXPECTED_PAREN',
  'UNEXPECTED_BRACE',
  'UNTERMINATED_TEMPLATE_STRING',
  'TEMPLATE_NEST_OVERFLOW',
  'NESTING_TOO_DEEP',
];

const DOCS_SUFFIX = `. ${errorDocsLink('lexerror')}`;

/** The source is not CommonJS that the lexer can read. `line` and `column` start at 1. */
export class LexError extends SyntaxError {
  override readonly name = 'LexError';
  readonly code: LexErrorCode;
  readonly line: number;
  readonly column: number;

  constructor(code: LexErrorCode, line: number, column: number) {
    super(`${MESSAGES[code]} (line ${line}, column ${column})${DOCS_SUFFIX}`);
    this.code = code;
    this.line = line;
    this.column = column;
  }

  /** Each entry point is bundled with its own copy of this class, so identity would be too strict. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return (value as Error | null | undefined)?.name === 'LexError';
  }
}

/** Adds the file's path to the error's message. @internal */
export function nameFileIn(error: LexError, path: string): void {
  error.message = error.message.replace(DOCS_SUFFIX, () => ` in ${path}${DOCS_SUFFIX}`);
}

const LINE_END = /\r\n?|[\n\u2028\u2029]/g;

/** @internal */
export function lexErrorAt(code: LexErrorCode, source: string, position: number): LexError {
  const lineEnds = new RegExp(LINE_END);
  const before = source.slice(0, position);
  let line = 1;
  let lineStart = source.startsWith('\ufeff') && position > 0 ? 1 : 0;
  while (lineEnds.test(before)) {
    line++;
    lineStart = lineEnds.lastIndex;
  }
  return new LexError(code, line, position - lineStart + 1);
}

/** Turns an error's line and column back into a position in the source. @internal */
export function positionOf({ line, column }: LexError, source: string): number {
  const lineEnds = new RegExp(LINE_END);
  for (let count = 1; count < line; count++) lineEnds.test(source);
  return (line === 1 && source.startsWith('\ufeff') ? 1 : lineEnds.lastIndex) + column - 1;
}

/** @internal */
export function isESMError(error: unknown): boolean {
  return error instanceof LexError && error.code.startsWith('UNEXPECTED_ESM');
}
