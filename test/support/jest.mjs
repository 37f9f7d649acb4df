// Runs a real Jest on a scratch project.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { hostFolder, project, run, write } from './projects.mjs';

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
