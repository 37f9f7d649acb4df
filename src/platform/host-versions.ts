// The oldest release of each host that its adapter works with. package.json asks for none, as an optional peer with a
// range would keep someone who only wants the loader from installing it.

import { seeEntry } from './errors.js';
import { warnOnce } from './log.js';

const OLDEST = { esbuild: [0, 20], Jest: [29, 7], Vite: [6, 0], Vitest: [3, 0] };

/** Says so where a host is too old. Without a `version`, it is too old even to tell that. */
export function isSupportedHost(host: keyof typeof OLDEST, version: string | undefined): boolean {
  const [major, minor] = (version ?? '0.0').split('.').map(Number);
  const [oldestMajor, oldestMinor] = OLDEST[host];
  if (major > oldestMajor || (major === oldestMajor && minor >= oldestMinor)) return true;
  const found = version === undefined ? `This ${host}` : `${host} ${version}`;
  warnOnce(
    `${found} is too old, so no names are added. Use ${host} ${OLDEST[host].join('.')} or later. ${seeEntry('is-too-old')}`,
  );
  return false;
}
