// Parses plain JavaScript, with meriyah.

import { type ESTree, parse } from 'meriyah';

/** With `preserveParens`, the range of an operand includes its parentheses. */
const OPTIONS = { next: true, validateRegex: false, preserveParens: true, ranges: { start: true, end: true } };

/** Returns undefined if the source is something else, such as TypeScript. It then must not be edited. */
export function parseJavaScript(
  source: string,
  sourceType: 'module' | 'commonjs',
  { jsx = false } = {},
): ESTree.Program | undefined {
  try {
    // The parser knows `#!` only at position 0.
    return parse(source.replace(/^\ufeff#!/, ' //'), {
      ...OPTIONS,
      jsx,
      sourceType,
      webcompat: sourceType === 'commonjs',
    });
  } catch {
    return undefined;
  }
}

const IMPORT_ASSERTION = /(?<=['"] ?)assert(?= ?\{)/g;

/** A bundler can leave JSX in its output. Rollup 4 writes attributes with `assert`, which the parser knows as `with`. */
export function parseModule(source: string): ESTree.Program | undefined {
  const parseText = (text: string): ESTree.Program | undefined => parseJavaScript(text, 'module', { jsx: true });
  return (
    parseText(source) ?? (source.includes('assert') ? parseText(source.replace(IMPORT_ASSERTION, 'with  ')) : undefined)
  );
}

/** Parses a source whose format is not known. A script may have an `import()` too. */
export const parseAnyJavaScript = (source: string): ESTree.Program | undefined =>
  parseModule(source) ?? parseJavaScript(source, 'commonjs');
