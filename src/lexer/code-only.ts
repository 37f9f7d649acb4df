import { withTape } from './lex.js';
import { BACKTICK, CLOSE_BRACE, COMMENT_MARK, isQuote, REGEX_MARK } from './scan/characters.js';
import { bytes, endOf, parentOf, ROOT, STRIDE, skipSpan, spanTop, startOf } from './scan/tape.js';
import { stringEnd } from './scan/tokens.js';

/** Where the stretch of template text that starts on a backtick or a closing brace ends. */
function templateTextEnds(): Map<number, number> {
  const ends = new Map<number, number>();
  const stretchStarts = new Map<number, number>();
  for (let span = STRIDE; span < spanTop; span += STRIDE) {
    const parent = parentOf(span);
    if (bytes[startOf(span)] === BACKTICK) {
      stretchStarts.set(span, startOf(span));
      ends.set(startOf(span), endOf(span));
    } else if (parent !== ROOT && bytes[startOf(parent)] === BACKTICK) {
      ends.set(stretchStarts.get(parent) as number, startOf(span) + 1);
      stretchStarts.set(parent, endOf(span) - 1);
      ends.set(endOf(span) - 1, endOf(parent));
    }
  }
  return ends;
}

/**
 * The text with each comment, and the inside of each string, template and regex, turned into spaces, so that
 * a regex can search the code alone. Positions stay. Throws a `LexError`.
 */
export function codeOnly(text: string): string {
  return withTape(text, () => {
    const templateEnds = templateTextEnds();
    let result = '';
    let copied = 0;
    const starts = /["'`}/<-]/g;
    while (starts.test(text)) {
      const at = starts.lastIndex - 1;
      const byte = bytes[at];
      let end: number | undefined;
      if (isQuote(byte)) end = stringEnd(at);
      else if (byte === COMMENT_MARK || byte === REGEX_MARK) end = skipSpan(at);
      else if (byte === BACKTICK || byte === CLOSE_BRACE) end = templateEnds.get(at);
      if (end === undefined || end - at < 2) continue;
      const kept = byte === COMMENT_MARK ? 0 : 1;
      result += text.slice(copied, at + kept) + ' '.repeat(end - at - 2 * kept);
      copied = end - kept;
      starts.lastIndex = end;
    }
    return result + text.slice(copied);
  });
}
