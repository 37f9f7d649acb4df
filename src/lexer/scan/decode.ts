import { codedError } from '../../platform/diagnostics/errors.js';
import { LexError, MAX_LENGTH } from './errors.js';

/**
 * Returns the source as a string, and throws if it is too large or is UTF-16. Bytes are read as UTF-8, and invalid ones
 * become U+FFFD, as in Node.
 */
export function sourceText(input: string | Uint8Array): string {
  let source: string;
  if (typeof input === 'string') source = input;
  else if (ArrayBuffer.isView(input)) {
    if (input.byteLength > 3 * MAX_LENGTH) throw new LexError('SOURCE_TOO_LARGE', 1, 1);
    source = Buffer.from(input.buffer, input.byteOffset, input.byteLength).toString();
  } else {
    const received = input === null ? 'null' : typeof input;
    throw codedError('ERR_INVALID_ARG_TYPE', `The source must be a string or a Uint8Array, not ${received}`, TypeError);
  }
  if (source.length > MAX_LENGTH) throw new LexError('SOURCE_TOO_LARGE', 1, 1);
  if (source.length > 1 && isUTF16(source)) throw new LexError('UNSUPPORTED_ENCODING', 1, 1);
  return source;
}

/**
 * When UTF-16 is read as UTF-8, its byte order mark becomes two U+FFFD. Without one, each letter has a NUL beside it.
 */
function isUTF16(source: string): boolean {
  const first = source.charCodeAt(0);
  const second = source.charCodeAt(1);
  return first === 0 || second === 0
    ? /^(?:\0[^\0]){2}|^(?:[^\0]\0){2}/.test(source)
    : first === 0xfffd && second === 0xfffd;
}
