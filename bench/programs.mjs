// Real programs that need no cure: their start beside idle hooks, and a Vitest suite beside plain Vitest.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { hostFolder } from '../test/support/projects.mjs';
import { appWith, inTurns, OWN_LOADER, ratio, times, wallTime } from './measure.mjs';
import { compare, IDLE_HOOKS, SYNC } from './start.mjs';

/** Each package, with the fixture that has it. */
const PROGRAMS = {
  express: 'packages',
  mongoose: 'packages',
  'happy-dom': 'packages',
  eslint: 'migration',
  rollup: 'rollup',
  vite: 'vitest5',
};

function* vitestRows(node, rounds) {
  const test = `import { expect, test } from 'vitest'; test('adds', () => expect(1 + 1).toBe(2));`;
  const cwd = appWith(
    {
      'package.json': { type: 'module' },
      'plain.config.js': 'export default {};',
      'ours.config.js': `import cjsNamed from 'cjs-named/vitest'; export default { plugins: [cjsNamed()] };`,
      ...Object.fromEntries(Array.from({ length: 10 }, (_, index) => [`${index}.test.js`, test])),
    },
    'vitest5',
  );
  const vitest = (config) => [join(hostFolder('vitest5'), 'node_modules/vitest/vitest.mjs'), 'run', '--config', config];
  const [result, detail] = compare(
    node,
    cwd,
    vitest('ours.config.js'),
    vitest('plain.config.js'),
    Math.ceil(rounds / 3),
  );
  yield ['ten Vitest files that need nothing', 'plain Vitest', result, '1.05x', detail];
}

export function* programsRows({ node26, rounds }) {
  for (const [name, host] of Object.entries(PROGRAMS)) {
    const cwd = appWith({ ...IDLE_HOOKS, 'main.mjs': `import '${name}';` }, host);
    const [ours, idle] = [OWN_LOADER, SYNC].map((flags) => [...flags, 'main.mjs']);
    const [result, detail] = compare(node26, cwd, ours, idle, rounds);
    yield [`import of ${name}`, 'idle hooks', result, '1.10x', detail];

    const coldTime = (args) => () => {
      rmSync(join(cwd, 'node_modules/.cache'), { recursive: true, force: true });
      return wallTime(node26, args, cwd);
    };
    const cold = inTurns({ ours: coldTime(ours), theirs: coldTime(idle) }, Math.ceil(rounds / 3));
    yield [
      'the same, with an empty cache',
      'idle hooks',
      `${times(ratio(cold.ours, cold.theirs))} the time`,
      '1.25x',
      '',
    ];
  }
  yield* vitestRows(node26, rounds);
}
