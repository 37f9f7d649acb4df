// What the Jest transformer does where something cannot be found, read or lexed.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { it } from 'node:test';
import { jestOn } from './support/jest.mjs';
import { hostFolder, onNode, project } from './support/projects.mjs';

const PASSES = `test('a', () => expect(1).toBe(1));`;
const AS_SCRIPTS = { esm: false };
const withInner = (transformer) => ({
  transform: { '\\.js$': ['cjs-named/jest', { transformer }] },
  transformIgnorePatterns: [],
});

onNode('24', 'the fallbacks of the Jest transformer', (node) => {
  const jest = jestOn(node, 'jest30');
  const inHost = createRequire(join(hostFolder('jest30'), 'index.js'));

  it('finds an inner transformer that resolves only from rootDir', async () => {
    const files = {
      'app/compile.cjs': `exports.process = (source) => ({ code: source.replace('ANSWER', '42') });`,
      'app/a.test.js': `test('a', () => expect(ANSWER).toBe(42));`,
    };
    await jest.passes(jest.project(files, false), { rootDir: 'app', ...withInner('./compile.cjs') }, 1, AS_SCRIPTS);
  });

  it('names an inner transformer that is not installed', async () => {
    const cwd = jest.project({ 'a.test.js': PASSES }, false);
    await assert.rejects(
      jest.start(cwd, withInner('absent-jest'), AS_SCRIPTS),
      /cannot find the transformer "absent-jest"/,
    );
  });

  it('takes the ignore patterns from a preset whose file ends in .cjs', async () => {
    const files = {
      'node_modules/shared/jest-preset.cjs': `module.exports = { transformIgnorePatterns: ['ignored'], transform: { '\\\\.js$': __dirname + '/compile.cjs' } };`,
      'node_modules/shared/compile.cjs': `exports.process = (source) => ({ code: source.replace('AS_WRITTEN', 'compiled') });`,
      'ignored.js': `module.exports = 'AS_WRITTEN';`,
      'other.js': `module.exports = 'AS_WRITTEN';`,
      'a.test.js': `test('a', () => expect([require('./ignored.js').length, require('./other.js')]).toEqual([10, 'compiled']));`,
      'jest.config.cjs': `module.exports = require('cjs-named/jest-config').withCjsNamed({ preset: 'shared' });`,
    };
    await jest.passes(jest.project(files, false), 'jest.config.cjs', 1);
  });

  it('runs under a test runner that does not depend on jest-runtime', async () => {
    const circus = JSON.stringify(inHost.resolve('jest-circus/runner'));
    const runner = 'node_modules/runner/index.js';
    const testRunner = join(project({ [runner]: `module.exports = require(${circus});` }), runner);
    await jest.passes(jest.project({ 'a.test.js': PASSES }, false), { preset: 'cjs-named', testRunner }, 1, AS_SCRIPTS);
  });

  it('lets a test mock a required file that cannot be read as source', async () => {
    const files = {
      'utf16.js': Buffer.from(`\ufeffmodule.exports = 1;`, 'utf16le'),
      'a.test.js': `jest.mock('./utf16.js', () => 'mocked'); test('a', () => expect(require('./utf16.js')).toBe('mocked'));`,
    };
    await jest.passes(jest.project(files, false), { preset: 'cjs-named' }, 1, AS_SCRIPTS);
  });

  it('takes an __esModule export out of JSX for the compiler, and moves no position', async () => {
    const source = `export const __esModule = true;\nconst a = <A {...b} />;\n`;
    const files = {
      'compile.cjs': `exports.process = (source, path) => ({ code: path.endsWith('view.js') ? 'module.exports = ' + JSON.stringify(source) : source });`,
      'view.js': source,
      'a.test.js': `test('a', () => expect(require('./view.js')).toBe(${JSON.stringify(source.replace('export', '      '))}));`,
    };
    await jest.passes(jest.project(files, false), withInner('./compile.cjs'), 1, AS_SCRIPTS);
  });
});
