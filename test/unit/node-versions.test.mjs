import assert from 'node:assert/strict';
import { it } from 'node:test';
import { versionHas } from '../../dist/internals.mjs';

it('knows a feature from its first release in each line, and in all later lines', () => {
  const versions = [
    '20.20.0',
    '22.22.2',
    '22.22.3',
    '22.23.0',
    '23.11.0',
    '24.11.0',
    '24.11.1',
    '25.0.0',
    '25.1.0',
    '26.0.0-nightly',
  ];
  assert.deepEqual(
    versions.filter((version) => versionHas(version, 'soundSyncHooks')),
    ['22.22.3', '22.23.0', '24.11.1', '25.1.0', '26.0.0-nightly'],
  );
});
