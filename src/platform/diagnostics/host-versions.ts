// Each adapter checks its host's version here. package.json asks for none, as an optional peer with a range would keep
// someone who only wants the loader from installing it.

import { errorDocsLink } from './errors.js';
import { warnOnce } from './log.js';

/** Warns and returns false if a host is older than `oldest`. One that cannot tell its `version` counts as older. */
export function isSupportedHost(host: string, oldest: string, version: string | undefined): boolean {
  const [major, minor] = (version ?? '0.0').split('.').map(Number);
  const [oldestMajor, oldestMinor] = oldest.split('.').map(Number);
  if (major > oldestMajor || (major === oldestMajor && minor >= oldestMinor)) return true;
  const found = version === undefined ? `This ${host}` : `${host} ${version}`;
  warnOnce(`${found} is too old, so cjs-named is off. Use ${host} ${oldest} or later. ${errorDocsLink('is-too-old')}`);
  return false;
}

/** Says once that a feature is off, because the probe for a private part of a host has failed. */
export function warnOfUnknownHost(host: string, lacking: string, consequence: string): void {
  warnOnce(`This ${host} has no ${lacking}, so ${consequence}. ${errorDocsLink('this-host-has-no')}`);
}
