// Keeps each file's conversion in Jest's cache directory, by the hash of its code.

import { packageRoot } from '../../src/platform/fs/packages.js';
import { cacheDirectoryOf, cacheFilePath, isCacheOn, sha1 } from '../sandbox/cache-files.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { CacheLog } from './cache-log.js';
import { type Conversion, type ConvertSettings, convert } from './convert/convert.js';

/** The key is the cache directory, and then the directory of a package or the hash of a file. */
const logs = new Map<string, CacheLog<Conversion>>();

/** An installed package has one log. A project's own file changes often, so each of its versions gets its own. */
export function cachedConversion(path: string, code: string, settings: ConvertSettings, sandbox: Sandbox): Conversion {
  if (!isCacheOn(sandbox)) return convert(code, settings);
  const key = sha1(JSON.stringify(settings) + code);
  const owner = `${sandbox.config.cacheDirectory}\0${settings.isInstalled ? packageRoot(path) : key}`;
  const log = logs.get(owner) ?? new CacheLog<Conversion>(cacheFilePath(cacheDirectoryOf(sandbox), owner, '.log'));
  logs.set(owner, log);
  const known = log.get(key);
  if (known) return known;
  const conversion = convert(code, settings);
  log.add(key, conversion);
  return conversion;
}
