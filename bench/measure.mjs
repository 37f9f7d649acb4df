// How the benchmarks time things. Contenders take turns, so that a slow spell of the machine hits each alike.
import { spawnSync } from 'node:child_process';
import { installedIn, project } from '../test/support/projects.mjs';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs each contender `rounds` times, in a rotating order, and returns each one's list of results. */
export function inTurns(contenders, rounds) {
  const names = Object.keys(contenders);
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length];
      results[name].push(contenders[name]());
    }
  }
  return results;
}

/** The median over rounds of one contender's result divided by, or less, another's. */
export const ratio = (ours, theirs) => median(ours.map((value, round) => value / theirs[round]));
export const difference = (ours, theirs) => median(ours.map((value, round) => value - theirs[round]));

export function output(node, args, cwd) {
  const child = spawnSync(node, args, { cwd, encoding: 'utf8', env: { ...process.env, NODE_ENV: undefined } });
  if (child.status !== 0) throw new Error(`${args.join(' ')} failed:\n${child.stderr}`);
  return child.stdout;
}

/** Milliseconds from the start of a process to its end. */
export function wallTime(node, args, cwd) {
  const start = performance.now();
  output(node, args, cwd);
  return performance.now() - start;
}

export const times = (value) => `${value.toFixed(2)}x`;
export const ms = (value) => `${value.toFixed(value < 100 ? 1 : 0)} ms`;

/** An app with an installation of its own, so that it finds no bytecode from another run; and the flags for that loader. */
export const appWith = (files, host) => installedIn(project(files, host));
export const OWN_LOADER = ['--import', './node_modules/cjs-named/register.js'];

/** An expression for the function of peak-memory.cjs, in a script of either format. */
export const PEAK_MEMORY = `process.getBuiltinModule('node:module').createRequire(${JSON.stringify(import.meta.url)})('./peak-memory.cjs')`;
