// Runs a real Jest on a scratch project.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { hostFolder, nodeBinary, outputOf, project, run, write } from './projects.mjs';

const quote = JSON.stringify;

export const TO_COMMONJS = { 'babel.config.json': { plugins: ['@babel/plugin-transform-modules-commonjs'] } };
export const wrapped = (config = '{}', options = '{}') => ({
  'with.config.cjs': `module.exports = require('cjs-named/jest-config').withCjsNamed(${config}, ${options});`,
});

/** Returns the files of an installed package. It is an ES module unless its manifest says otherwise. */
export const installed = (name, files, manifest = {}) =>
  Object.fromEntries(
    Object.entries({ 'package.json': { type: 'module', main: 'index.js', ...manifest }, ...files }).map(
      ([file, text]) => [`node_modules/${name}/${file}`, text],
    ),
  );

/** Writes a test file that expects of each `[title, source of an async function]` what plain Node gets from it. */
export async function expectAsInNode(cwd, cases, node = nodeBinary('26')) {
  const calls = cases.map(([, source]) => `JSON.stringify(await (${source})())`);
  write(cwd, { 'truth.cjs': `(async () => console.log(JSON.stringify([${calls}])))();` });
  const expected = JSON.parse(await outputOf(node, ['truth.cjs'], { cwd }));
  const tests = cases.map(
    ([title], index) => `test(${quote(title)}, async () => expect(${calls[index]}).toBe(${quote(expected[index])}));`,
  );
  return write(cwd, { 'a.test.js': tests.join('\n') });
}

export function jestOn(node, host) {
  const bin = join(hostFolder(host), 'node_modules/jest/bin/jest.js');
  /** `config` is an object, or the name of a config file that the project has. */
  async function start(cwd, config, { esm = true, flags = ['--runInBand'], env } = {}) {
    if (typeof config === 'object')
      write(cwd, { 'jest.config.json': { cacheDirectory: '<rootDir>/.cache', ...config } });
    const configFlags = typeof config === 'object' ? [] : ['--config', config, '--cacheDirectory', join(cwd, '.cache')];
    const { stdout, stderr } = await run(
      node,
      [...(esm ? ['--experimental-vm-modules'] : []), bin, '--json', '--ci=false', ...configFlags, ...flags],
      { cwd, env },
    );
    assert.ok(stdout.startsWith('{'), stderr);
    const report = JSON.parse(stdout);
    const failed = report.testResults.filter(({ status }) => status === 'failed');
    return { ...report, stderr, failures: failed.map(({ message }) => message).join('\n') };
  }
  return {
    start,
    project: (files, isModule = true) =>
      project({ 'package.json': { name: 'app', type: isModule ? 'module' : 'commonjs' }, ...files }, host),
    async passes(cwd, config, count, options) {
      const report = await start(cwd, config, options);
      assert.equal(report.failures, '');
      assert.equal(report.numPassedTests, count);
      return report;
    },
  };
}
