import { describe } from 'node:test';
import { lex, scalarStageOne, simdStageOne } from '../../dist/internals.mjs';

export const STAGES = { SIMD: simdStageOne(), scalar: scalarStageOne };
if (!STAGES.SIMD) throw new Error('The kernel did not load');

/** Describes one suite for each form of stage one. `body` gets a function like `parseCommonJS`. */
export function onEachStage(title, body) {
  for (const [name, stage] of Object.entries(STAGES)) {
    describe(`${title} (${name})`, () =>
      body((source, patterns = 'extended') => {
        const { exports, reexports, complete } = lex(source, patterns, stage);
        return { exports, reexports, complete };
      }));
  }
}

export const namesIn = ({ exports }) => exports.map(({ name }) => name);
export const specifiersIn = ({ reexports }) => reexports.map(({ specifier }) => specifier);

/** The result of lexing, or the LexError, as data. Any other error is thrown. */
export function outcomeOf(source, patterns, stage) {
  try {
    const { exports, reexports, complete, unusual } = lex(source, patterns, stage);
    return { exports, reexports, complete, unusual };
  } catch (error) {
    if (error.name !== 'LexError') throw error;
    return { code: error.code, line: error.line, column: error.column };
  }
}

/** Pieces of JavaScript that matter to the lexer. Strung together at random, they are mostly not valid. */
export const FRAGMENTS = [
  ...'( ) { } [ ] , ; : ? . ... = == => && || ?? ++ -- ! * / // /* */ \\ \' " ` ${ $ # <!-- --> #! 0 1. 0x1n 1_ .5e n'.split(
    ' ',
  ),
  ...'exports module module.exports exports.a exports[ require( import export import.meta this arguments eval( __export( __exportStar('.split(
    ' ',
  ),
  ...'function class extends async get set return if for of await yield case break x Object.assign( Object.defineProperty( Object.keys(x).forEach('.split(
    ' ',
  ),
  ...[
    'module.exports = {',
    "'a'",
    '"b"',
    '`c`',
    '/d/',
    '\\u{61}',
    '\\u{110000}',
    '\\ud800',
    'é',
    'Ģ',
    '𝒳',
    '\ud800',
    'ÿÿ',
  ],
  ...[
    ' ',
    ' ',
    '\n',
    '\r',
    '\r\n',
    '\t',
    '\u00a0',
    '\ufeff',
    '\u2028',
    '\0',
    '\x01',
    '\x02',
    ' '.repeat(13),
    'y'.repeat(61),
  ],
];
