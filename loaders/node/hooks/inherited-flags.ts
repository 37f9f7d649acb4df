// Keeps a child process or a Worker from dying of our flag. It inherits `--import cjs-named/register`, and resolves that from
// its own working directory, where the package may not be installed.

import { Module } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Worker, WorkerOptions } from 'node:worker_threads';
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

/** This is where the flag was resolved, until the Workers have been seen to. It is undefined if the flag has no bare specifier. */
let startDirectory: string | undefined;

export function makeInheritedFlagsAbsolute(): void {
  const { env, execArgv } = process;
  if ([...execArgv, env.NODE_OPTIONS].some((text) => text?.includes(SPECIFIER))) startDirectory = process.cwd();
  for (const [index, argument] of execArgv.entries()) execArgv[index] = absoluteArgument(argument, execArgv[index - 1]);
  if (!env.NODE_OPTIONS?.includes(SPECIFIER)) return;
  // Node reads double quotes and backslashes in NODE_OPTIONS as JSON does.
  const absoluteFlag = (_: string, flag: string): string => `${flag} ${JSON.stringify(absoluteSpecifier(flag))}`;
  env.NODE_OPTIONS = env.NODE_OPTIONS.replace(FLAG_IN_NODE_OPTIONS, absoluteFlag);
}

/** Returns a Worker that has the flags of `process.execArgv`, but for those that only a whole process can have. */
function startWithFlags(start: (execArgv: string[]) => Worker): Worker {
  try {
    return start(process.execArgv);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'ERR_WORKER_INVALID_EXEC_ARGV') throw error;
    // The message ends in the refused flags. The value of one may follow it as an argument of its own.
    const refused = message.slice(message.indexOf(': ') + 2).split(', ');
    const isValueOfRefused = (flag: string, index: number): boolean =>
      !flag.startsWith('-') && refused.includes(process.execArgv[index - 1]);
    return start(process.execArgv.filter((flag, index) => !refused.includes(flag) && !isValueOfRefused(flag, index)));
  }
}

/**
 * A Worker inherits the flags as Node first read them, whatever `process.execArgv` says by now. So once the program has
 * changed its directory, one that names no flags is given those. Call this before the program gets `node:worker_threads`.
 */
export function passFlagsToWorkers(): void {
  const directory = startDirectory;
  if (directory === undefined) return;
  startDirectory = undefined;
  const threads = process.getBuiltinModule('node:worker_threads');
  const construct = (target: typeof Worker, args: [unknown, WorkerOptions?], subclass: typeof Worker): Worker => {
    const [file, options] = args;
    if (options?.execArgv || process.cwd() === directory) return Reflect.construct(target, args, subclass);
    return startWithFlags((execArgv) => Reflect.construct(target, [file, { ...options, execArgv }], subclass));
  };
  const wrapper = new Proxy(threads.Worker, { construct } as ProxyHandler<typeof Worker>);
  if (Reflect.set(threads, 'Worker', wrapper)) Reflect.set(wrapper.prototype, 'constructor', wrapper);
  Module.syncBuiltinESMExports();
}
