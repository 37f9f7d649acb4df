import { codedError } from '../../platform/diagnostics/errors.js';
import { LexError, MAX_LENGTH } from './errors.js';

/** The text of a source. Bytes are UTF-8, and invalid ones become U+FFFD, as in Node. */
export function sourceText(source: string | Uint8Array): string {
  let text: string;
  if (typeof source === 'string') text = source;
  else if (ArrayBuffer.isView(source)) {
    if (source.byteLength > 3 * MAX_LENGTH) throw new LexError('SOURCE_TOO_LARGE', 1, 1);
    text = Buffer.from(source.buffer, source.byteOffset, source.byteLength).toString();
  } else {
    const received = source === null ? 'null' : typeof source;
    throw codedError('ERR_INVALID_ARG_TYPE', `The source must be a string or a Uint8Array, not ${received}`, TypeError);
  }
  if (text.length > MAX_LENGTH) throw new LexError('SOURCE_TOO_LARGE', 1, 1);
  if (text.length > 1 && isUTF16(text)) throw new LexError('UNSUPPORTED_ENCODING', 1, 1);
  return text;
}

/** Read as UTF-8, UTF-16 starts with two replacement characters for its mark, or has a NUL beside each letter. */
function isUTF16(text: string): boolean {
  const first = text.charCodeAt(0);
  const second = text.charCodeAt(1);
  return first === 0 || second === 0
    ? /^(?:\0[^\0]){2}|^(?:[^\0]\0){2}/.test(text)
    : first === 0xfffd && second === 0xfffd;
}
