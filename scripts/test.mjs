// npm test [name…]: installs what is missing, builds, and runs the test files whose names contain a given word.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { installHost, installNode, NODE_VERSIONS, root } from './hosts.mjs';
import { makeReady } from './ready.mjs';

makeReady();
for (const host of readdirSync(join(root, 'fixtures', 'hosts'))) installHost(host);
for (const version of NODE_VERSIONS) {
  try {
    installNode(version);
  } catch (error) {
    if (process.env.CI) throw error;
    console.error(`Node ${version} cannot be had here, so its tests are skipped.\n${error.message}`);
  }
}

const words = process.argv.slice(2);
const files = readdirSync(join(root, 'test'))
  .filter((file) => file.endsWith('.test.mjs') && (words.length === 0 || words.some((word) => file.includes(word))))
  .map((file) => join('test', file));
if (files.length === 0) throw new Error(`No test file has ${words.join(' or ')} in its name`);
const flags = ['--test', '--test-reporter=spec', '--test-concurrency=2'];
process.exitCode = spawnSync(process.execPath, [...flags, ...files], { cwd: root, stdio: 'inherit' }).status ?? 1;
