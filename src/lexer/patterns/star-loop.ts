// The loop that Babel and Rollup write for `export * from`:
//   var x = require('x');  Object.keys(x).forEach(function (key) { … exports[key] = x[key]; });

import { CLOSE_PAREN, DOT, EQUALS, isQuote, OPEN_PAREN, SPACE } from '../scan/characters.js';
import { bytes, endOf, parentOf, ROOT, STRIDE, spanClosedAt, startOf, text } from '../scan/tape.js';
import { byteAt, isWordAt, previous, wordBefore, wordStart } from '../scan/tokens.js';
import type { Findings } from './findings.js';
import { grammar } from './grammar.js';
import { requiredAt, specifierAt } from './names.js';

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

/** The loop's sites lie at most this many spans below its `forEach(`. */
const MAX_LOOP_DEPTH = 4;

function skipBlanksBack(position: number): number {
  let at = position;
  while (byteAt(at) === SPACE) at--;
  return at;
}

/** The variable in `var x =` before `start`. Node allows plain spaces alone between these tokens. */
function declaredBefore(start: number): string | undefined {
  const equals = skipBlanksBack(start - 1);
  const last = skipBlanksBack(equals - 1);
  if (byteAt(equals) !== EQUALS || !isWordAt(last)) return undefined;
  const first = wordStart(last);
  const keyword = skipBlanksBack(first - 1);
  const isDeclared = ['var', 'let', 'const'].some((word) => wordBefore(keyword, word) >= 0);
  return isDeclared ? text.slice(first, last + 1) : undefined;
}

export class StarLoops {
  /** Top-level variables that hold a required module, with the position of its specifier. */
  private readonly required = new Map<string, number>();
  private searched = ROOT;
  private tried = ROOT;

  /** Adds the re-export of the loop around `span` and returns the loop's end, or returns -1. */
  read(span: number, findings: Findings): number {
    let call = span;
    for (let depth = 0; parentOf(call) !== ROOT; depth++) {
      if (depth === MAX_LOOP_DEPTH) return -1;
      call = parentOf(call);
    }
    if (call === this.tried) return -1;
    this.tried = call;
    const dot = previous(wordBefore(previous(startOf(call)), 'forEach'));
    if (byteAt(dot) !== DOT || byteAt(previous(dot)) !== CLOSE_PAREN) return -1;
    const keys = wordBefore(previous(startOf(spanClosedAt(previous(dot)))), 'keys');
    const start = wordBefore(previous(previous(keys)), 'Object');
    const from = start < 0 || byteAt(start - 1) === DOT ? undefined : matchLoop(text, start)?.groups?.from;
    if (from === undefined) return -1;
    this.findRequiresUpTo(call);
    const quote = this.required.get(from);
    if (quote === undefined) return -1;
    findings.addReexport(specifierAt(quote), quote);
    return endOf(call);
  }

  private findRequiresUpTo(last: number): void {
    for (let span = this.searched + STRIDE; span < last; span += STRIDE) {
      const paren = startOf(span);
      if (parentOf(span) !== ROOT || bytes[paren] !== OPEN_PAREN) continue;
      const wrapper = wordBefore(paren - 1, '_interopRequireWildcard');
      const call = wrapper < 0 ? wordBefore(previous(paren), 'require') : paren + 1;
      const quote = call < 0 ? -1 : requiredAt(call);
      const variable = quote >= 0 && isQuote(bytes[quote]) ? declaredBefore(wrapper < 0 ? call : wrapper) : undefined;
      if (variable !== undefined) this.required.set(variable, quote);
    }
    this.searched = last;
  }
}
