import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { hostFolder } from '../scripts/hosts.mjs';
import { project } from '../test/support/projects.mjs';
import { inTurns, median, ms, ratio, times, wallTime } from './measure.mjs';

/** execa and yargs are left out: swc's output of them does not load, so it would be timed for less work. */
const ES_PACKAGES = 'chalk d3-scale lodash-es nanoid remark-gfm remark-parse unified uuid'.split(' ');
const SWC_ON_EVERY_FILE = { transform: { '\\.[cm]?js$': '@swc/jest' }, transformIgnorePatterns: [] };

/** Returns a project with `count` copies of one test file. Without a `config`, it has ours. */
function suite(test, count, type, config) {
  const tests = Array.from({ length: count }, (_, index) => [`${index}.test.js`, test]);
  const own = JSON.stringify({ cacheDirectory: '<rootDir>/node_modules/.cache/jest', ...config });
  const files = {
    'package.json': { type },
    'jest.config.cjs': `module.exports = ${config ? own : `require('cjs-named/jest-config').withCjsNamed(${own})`};`,
    'node_modules/.keep': '',
  };
  return project({ ...files, ...Object.fromEntries(tests) }, 'jest30');
}

function comparisons() {
  const uses = `test('works', () => expect([typeof debounce, typeof Schema]).toEqual(['function', 'function']));`;
  const named = `import { debounce } from 'lodash'; import { Schema } from 'mongoose'; ${uses}`;
  const defaults = `import lodash from 'lodash'; import mongoose from 'mongoose'; const { debounce } = lodash, { Schema } = mongoose; ${uses}`;
  const required = `const { debounce } = require('lodash'), { Schema } = require('mongoose'); ${uses}`;
  const esOnly = `test.each(${JSON.stringify(ES_PACKAGES)})('%s', (name) => expect(require(name)).toBeTruthy(), 60_000);`;
  return [
    {
      title: 'Jest 30, three ES test files on lodash and mongoose',
      peer: 'default imports, plain Jest',
      flags: ['--experimental-vm-modules'],
      projects: [suite(named, 3, 'module'), suite(defaults, 3, 'module', {})],
      goals: { cold: '1.3x', warm: '1.1x' },
    },
    {
      title: 'Jest 30, ten CommonJS test files that need nothing',
      peer: 'plain Jest',
      projects: [suite(required, 10, 'commonjs'), suite(required, 10, 'commonjs', {})],
      goals: { warm: '1.05x' },
    },
    {
      title: 'Jest 30, a CommonJS test of eight ES-only packages',
      peer: '@swc/jest on every file',
      projects: [suite(esOnly, 1, 'commonjs'), suite(esOnly, 1, 'commonjs', SWC_ON_EVERY_FILE)],
      goals: { cold: '0.6x', warm: '1.0x' },
    },
  ];
}

export function* jestRows({ node26, rounds }) {
  const bin = join(hostFolder('jest30'), 'node_modules/jest/bin/jest.js');
  for (const { title, peer, flags = [], projects, goals } of comparisons()) {
    for (const [state, goal] of Object.entries(goals)) {
      const [withUs, without] = projects.map((cwd) => () => {
        if (state === 'cold') rmSync(join(cwd, 'node_modules/.cache'), { recursive: true, force: true });
        return wallTime(node26, [...flags, bin, '--runInBand'], cwd);
      });
      const { ours, theirs } = inTurns({ ours: withUs, theirs: without }, rounds);
      const detail = `${ms(median(ours))}; ${ms(median(theirs))}`;
      yield [`${title}, ${state}`, peer, `${times(ratio(ours, theirs))} the time`, goal, detail];
    }
  }
}
