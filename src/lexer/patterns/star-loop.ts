// Recognises the loop that Babel and Rollup write for `export * from`:
//   var x = require('x');  Object.keys(x).forEach(function (key) { … exports[key] = x[key]; });

import { CLOSE_PAREN, DOT, EQUALS, isQuote, OPEN_PAREN, SPACE } from '../scan/characters.js';
import { bytes, endOf, parentOf, ROOT, STRIDE, source, spanClosedAt, startOf } from '../scan/tape.js';
import { byteAt, isWordAt, matchWordEndingAt, previousToken, wordStart } from '../scan/tokens.js';
import type { Findings } from './findings.js';
import { grammar } from './grammar.js';
import { requireSpecifierStart, specifierAt } from './names.js';

const HAS_OWN = 'Object . < prototype . >? hasOwnProperty . call ( ID , $key )';
const matchLoop = grammar(`
  Object . keys ( @from ) . forEach ( function ( @key ) {
    if ( $key <
      === 'default' || $key === '__esModule' ) return < ; >?
      < if ( ${HAS_OWN} ) return < ; >? >?
      < if ( $key in EXPORTS && EXPORTS [ $key ] === $from [ $key ] ) return < ; >? >?
    | !== 'default' < && ! < ${HAS_OWN} | ID . hasOwnProperty ( $key ) > >? ) >
    < EXPORTS [ $key ] = $from [ $key ]
    | Object . defineProperty ( EXPORTS , $key , {
        enumerable : true , get < : function < ID >? >? ( ) { return $from [ $key ] < ; >? } < , >?
      } ) > < ; >?
  } )`);

/** Each `exports` in the loop is nested at most this many brackets deep in its `forEach(`. */
const MAX_LOOP_DEPTH = 4;

function skipBlanksBack(position: number): number {
  let at = position;
  while (byteAt(at) === SPACE) at--;
  return at;
}

/** Returns the `x` of a `var x =` that ends before `start`. Node allows only plain spaces between these tokens. */
function declaredBefore(start: number): string | undefined {
  const equals = skipBlanksBack(start - 1);
  const last = skipBlanksBack(equals - 1);
  if (byteAt(equals) !== EQUALS || !isWordAt(last)) return undefined;
  const first = wordStart(last);
  const keyword = skipBlanksBack(first - 1);
  const isDeclared = ['var', 'let', 'const'].some((word) => matchWordEndingAt(keyword, word) >= 0);
  return isDeclared ? source.slice(first, last + 1) : undefined;
}

export class ExportStarLoops {
  /** For each top-level `var x = require('x')`, this maps the variable to the position of the specifier. */
  private readonly specifierByVariable = new Map<string, number>();
  private searchedUpTo = ROOT;
  private lastTriedCall = ROOT;

  /** If `span` lies in such a loop at the top level, this adds the re-export and returns the loop's end, or else -1. */
  read(span: number, findings: Findings): number {
    let call = span;
    for (let depth = 0; parentOf(call) !== ROOT; depth++) {
      if (depth === MAX_LOOP_DEPTH) return -1;
      call = parentOf(call);
    }
    if (call === this.lastTriedCall) return -1;
    this.lastTriedCall = call;
    const dot = previousToken(matchWordEndingAt(previousToken(startOf(call)), 'forEach'));
    if (byteAt(dot) !== DOT || byteAt(previousToken(dot)) !== CLOSE_PAREN) return -1;
    const keys = matchWordEndingAt(previousToken(startOf(spanClosedAt(previousToken(dot)))), 'keys');
    const start = matchWordEndingAt(previousToken(previousToken(keys)), 'Object');
    const from = start < 0 || byteAt(start - 1) === DOT ? undefined : matchLoop(source, start)?.groups?.from;
    if (from === undefined) return -1;
    this.findRequiresUpTo(call);
    const quote = this.specifierByVariable.get(from);
    if (quote === undefined) return -1;
    findings.addReexport(specifierAt(quote), quote);
    return endOf(call);
  }

  /** Notes each `var x = require('x')` and `var x = _interopRequireWildcard(require('x'))` before the span `last`. */
  private findRequiresUpTo(last: number): void {
    for (let span = this.searchedUpTo + STRIDE; span < last; span += STRIDE) {
      const paren = startOf(span);
      if (parentOf(span) !== ROOT || bytes[paren] !== OPEN_PAREN) continue;
      const wrapper = matchWordEndingAt(paren - 1, '_interopRequireWildcard');
      const call = wrapper < 0 ? matchWordEndingAt(previousToken(paren), 'require') : paren + 1;
      const quote = call < 0 ? -1 : requireSpecifierStart(call);
      const variable = quote >= 0 && isQuote(bytes[quote]) ? declaredBefore(wrapper < 0 ? call : wrapper) : undefined;
      if (variable !== undefined) this.specifierByVariable.set(variable, quote);
    }
    this.searchedUpTo = last;
  }
}
