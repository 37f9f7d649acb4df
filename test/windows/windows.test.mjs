// The loader, the command and Jest, where paths have drives and backslashes, and letter case does not count.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { COMPUTED } from '../support/loader.mjs';
import { installedIn, project } from '../support/projects.mjs';
import { nodeForWindows } from './node-for-windows.mjs';

const CLI = 'node_modules\\cjs-named\\dist\\cli.mjs';
const JEST = ['..\\node_modules\\jest\\bin\\jest.js', '--runInBand', '--no-watchman', '--cacheDirectory=.cache'];
const HIDDEN = 'const api = { hidden: 1 }; module.exports = api;';
const FILES = {
  'node_modules/@scope/crate/index.js': `module.exports = require('./lib/core'); require('./lib/plugin');`,
  'node_modules/@scope/crate/lib/core.js': HIDDEN,
  'node_modules/@scope/crate/lib/plugin.js': `require('./core').plugged = 2;`,
  'odd #name é/computed.cjs': COMPUTED,
  'numbers.js': HIDDEN,
};

function printedBy(cwd, ...args) {
  const { status, printed } = nodeForWindows(cwd, ...args);
  assert.equal(status, 0, printed);
  return printed;
}

it('the loader links names, namespaces and import(), with and without its cache', () => {
  const main = `import { hidden } from '@scope/crate'; import * as crate from '@scope/crate';
    const computed = await import('./odd %23name é/computed.cjs');
    console.log(process.platform, hidden, Object.keys(crate).includes('plugged'), computed.a);`;
  const cwd = installedIn(project({ ...FILES, 'main.mjs': main }));
  for (const flag of ['--import', '--require', '--import'])
    assert.equal(printedBy(cwd, flag, 'cjs-named/register', 'main.mjs'), 'win32 1 true A');
});

it('check, fix and annotate make an import link', () => {
  const files = { 'src/one.mjs': `import { hidden } from '../numbers.js';\r\nconsole.log(hidden);\r\n` };
  const cwd = installedIn(
    project({ ...FILES, ...files, 'two.mjs': `import { plugged } from '@scope/crate'; console.log(plugged);` }),
  );
  assert.match(nodeForWindows(cwd, CLI, 'check', 'src\\one.mjs').printed, /refused: hidden/);
  printedBy(cwd, CLI, 'fix', 'src');
  printedBy(cwd, CLI, 'annotate', '@scope/crate');
  assert.deepEqual([printedBy(cwd, 'src\\one.mjs'), printedBy(cwd, 'two.mjs')], ['1', '2']);
});

it('stub refuses an output that is its entry in other letter case', () => {
  const cwd = installedIn(project(FILES));
  assert.match(nodeForWindows(cwd, CLI, 'stub', 'numbers.js', '-o', 'NUMBERS.js').printed, /would overwrite the entry/);
  assert.equal(readFileSync(join(cwd, 'numbers.js'), 'utf8'), HIDDEN);
});

it('a stub is written again, with the same text or another, while a reader has it open', () => {
  const main = `import { openSync, writeFileSync } from 'node:fs'; import { pathToFileURL } from 'node:url'; import { writeESMStub } from 'cjs-named';
    openSync(await writeESMStub('numbers.js'), 'r');
    await writeESMStub('numbers.js');
    writeFileSync('numbers.js', 'module.exports = { other: 1 }');
    console.log(Object.keys(await import(pathToFileURL(await writeESMStub('numbers.js')))).join());`;
  assert.equal(printedBy(installedIn(project({ ...FILES, 'main.mjs': main })), 'main.mjs'), 'default,other');
});

for (const [title, config] of Object.entries({ preset: `{ preset: 'cjs-named' }`, withCjsNamed: 'withCjsNamed({})' })) {
  it(`Jest 29 links names by ${title}`, () => {
    const files = {
      'package.json': { type: 'module' },
      'jest.config.js': `import { withCjsNamed } from 'cjs-named/jest-config'; export default ${config};`,
      'a.test.js': `import { kebabCase } from 'lodash'; test('a', () => expect(kebabCase('a b')).toBe('a-b'));`,
    };
    assert.match(printedBy(project(files, 'jest29'), '--experimental-vm-modules', ...JEST), /Tests: +1 passed/);
  });
}

it('Jest 29 loads each file of an ES-only package once, however an import spells its path', () => {
  const files = {
    'jest.config.js': `module.exports = { preset: 'cjs-named' };`,
    'node_modules/dice/package.json': { type: 'module', main: 'index.js' },
    'node_modules/dice/index.js': `export { die } from './die.js'; export * from './lib/others.js';`,
    'node_modules/dice/die.js': 'export const die = {};',
    'node_modules/dice/lib/others.js': `export { die as above } from '../die.js'; export { die as upper } from '../DIE.js';`,
    'a.test.js': `test('a', () => {
      const { die, above, upper } = require('dice');
      expect([die, above === die, upper === die]).toEqual([{}, true, true]);
    });`,
  };
  assert.match(printedBy(project(files, 'jest29'), ...JEST), /Tests: +1 passed/);
});
