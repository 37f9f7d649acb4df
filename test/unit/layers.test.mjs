import assert from 'node:assert/strict';
import { it } from 'node:test';
import { layerProblems } from '../../scripts/check-layers.mjs';
import { project } from '../support/projects.mjs';

it('the check of the layers finds an import upwards or sideways, a cycle, and a loose file', () => {
  const root = project({
    'src/loose.ts': '',
    'src/platform/log.ts': `import type { Lexed } from '../lexer/lex.js';`,
    'src/lexer/lex.ts': `import { a } from './scan/tape.js'; import { b } from '../platform/log.js';`,
    'src/lexer/scan/tape.ts': `export { c } from '../lex.js';`,
    'loaders/vite/index.ts': `import { d } from '../../jest/host.js'; import { e } from '../../src/lexer/lex.js';`,
    'loaders/new/index.ts': `import { f } from '../vite/index.js';`,
    'jest/host.ts': '',
  });
  assert.deepEqual(layerProblems(root).sort(), [
    'These directories form a cycle: src/lexer -> src/lexer/scan -> src/lexer',
    'loaders/new/index.ts imports loaders/vite/index.ts, which does not lie below it',
    'loaders/vite/index.ts imports jest/host.ts, which does not lie below it',
    'src/loose.ts lies in no layer',
    'src/platform/log.ts imports src/lexer/lex.ts, which does not lie below it',
  ]);
});
