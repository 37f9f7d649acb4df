// Runs an app under the loader, and without it.
import assert from 'node:assert/strict';
import { project, REGISTER, run } from './projects.mjs';

/** A module whose names only running it can tell. */
export const COMPUTED = `for (const name of Buffer.from('612c62', 'hex').toString().split(',')) exports[name] = name.toUpperCase();`;

export function loaderOn(node) {
  const start = (cwd, flags, { main = 'main.mjs', ...options }) =>
    run(node, [...flags, ...(main ? [main] : [])], { cwd, timeout: 30_000, ...options });
  const hooked = (files, { host, before = [], after = [], start: ours = REGISTER, ...options } = {}) =>
    start(typeof files === 'string' ? files : project(files, host), [...before, ...ours, ...after], options);
  const loader = {
    hooked,

    /** Asserts what an app prints under the loader, and that nothing goes to stderr. */
    async prints(files, expected, options = {}) {
      const { status, stdout, stderr } = await hooked(files, options);
      assert.deepEqual(
        { status, stdout: stdout.trim(), stderr: options.mayWarn && status === 0 ? '' : stderr },
        { status: 0, stdout: expected, stderr: '' },
      );
    },

    /** Asserts that an app which runs without the loader prints the same with it. Returns that output. */
    async runsTheSame(files, options = {}) {
      const cwd = project(files, options.host);
      const plain = await start(cwd, [...(options.before ?? []), ...(options.after ?? [])], options);
      assert.equal(plain.status, 0, plain.stderr);
      assert.notEqual(plain.stdout, '');
      await loader.prints(cwd, plain.stdout.trim(), options);
      return plain.stdout.trim();
    },
  };
  return loader;
}
