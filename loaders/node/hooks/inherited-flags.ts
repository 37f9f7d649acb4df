// Keeps a child process from dying of our flag. A child inherits `--import cjs-named/register` through NODE_OPTIONS, or
// from `fork()`, and resolves it from its own working directory, where the package may not be installed.

import { pathToFileURL } from 'node:url';
import { distPath } from '../../../src/platform/chunks/build.js';

const SPECIFIER = 'cjs-named/register';
const FLAG_IN_NODE_OPTIONS = /(?<=^|\s)(--import|--require|-r)(?:=|\s+)("?)cjs-named\/register\2(?=\s|$)/g;

/** Returns what a preload flag needs to find us from any directory, or undefined for another flag. */
function absoluteSpecifier(flag: string | undefined): string | undefined {
  if (flag === '--import') return pathToFileURL(distPath('register.mjs')).href;
  return flag === '--require' || flag === '-r' ? distPath('register.cjs') : undefined;
}

function absoluteArgument(argument: string, previous: string | undefined): string {
  if (argument === SPECIFIER) return absoluteSpecifier(previous) ?? argument;
  const flag = argument.endsWith(`=${SPECIFIER}`) ? argument.slice(0, -`=${SPECIFIER}`.length) : undefined;
  const specifier = absoluteSpecifier(flag);
  return specifier === undefined ? argument : `${flag}=${specifier}`;
}

export function makeInheritedFlagsAbsolute(): void {
  const { env, execArgv } = process;
  for (const [index, argument] of execArgv.entries()) execArgv[index] = absoluteArgument(argument, execArgv[index - 1]);
  if (!env.NODE_OPTIONS?.includes(SPECIFIER)) return;
  // Node reads double quotes and backslashes in NODE_OPTIONS as JSON does.
  const absoluteFlag = (_: string, flag: string): string => `${flag} ${JSON.stringify(absoluteSpecifier(flag))}`;
  env.NODE_OPTIONS = env.NODE_OPTIONS.replace(FLAG_IN_NODE_OPTIONS, absoluteFlag);
}
