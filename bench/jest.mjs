import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { hostFolder } from '../scripts/hosts.mjs';
import { project } from '../test/support/projects.mjs';
import { inTurns, median, ms, ratio, times, wallTime } from './measure.mjs';

export function* jestRows({ node26 }) {
  const bin = join(hostFolder('jest30'), 'node_modules/jest/bin/jest.js');
  const suite = (imports, config) => {
    const test = `${imports}\ntest('works', () => expect([typeof debounce, typeof Schema]).toEqual(['function', 'function']));`;
    const files = {
      'package.json': { type: 'module', jest: { cacheDirectory: '<rootDir>/node_modules/.cache/jest', ...config } },
      'node_modules/.keep': '',
    };
    return project({ ...files, 'a.test.js': test, 'b.test.js': test, 'c.test.js': test }, 'jest30');
  };
  const named = suite(`import { debounce } from 'lodash'; import { Schema } from 'mongoose';`, { preset: 'cjs-named' });
  const plain = suite(
    `import lodash from 'lodash'; import mongoose from 'mongoose'; const { debounce } = lodash, { Schema } = mongoose;`,
    {},
  );
  for (const [state, goal] of [
    ['cold', '1.3x'],
    ['warm', '1.1x'],
  ]) {
    const timed = (cwd) => () => {
      if (state === 'cold') rmSync(join(cwd, 'node_modules/.cache'), { recursive: true, force: true });
      return wallTime(node26, ['--experimental-vm-modules', bin, '--runInBand'], cwd);
    };
    const { ours, theirs } = inTurns({ ours: timed(named), theirs: timed(plain) }, 21);
    const detail = `${ms(median(ours))}; ${ms(median(theirs))}`;
    yield [
      `Jest 30, three files on lodash and mongoose, ${state}`,
      'default imports, no preset',
      `${times(ratio(ours, theirs))} the time`,
      goal,
      detail,
    ];
  }
}
