import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export const withoutQuery = (url: string): string => url.replace(/[?#].*/s, '');

/** Gives a Windows path the forward slashes that specifiers, globs and bundlers' ids have. */
export const withSlashes = (path: string): string => path.replaceAll(sep, '/');

/** Names a module in a message: a file by its path, and anything else by the start of its URL. */
export function readableName(url: string): string {
  if (url.startsWith('file:')) return fileURLToPath(url);
  return url.length > 80 ? `${url.slice(0, 77)}...` : url;
}
