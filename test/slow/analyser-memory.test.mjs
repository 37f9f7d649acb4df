// A module that plain Node loads also loads under the loader, in a small heap, whatever it makes the analyser do.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { COSTLY_MODULES } from '../support/costly-modules.mjs';
import { outputOf, project, REGISTER } from '../support/projects.mjs';

describe('under a heap of 256 MB', { concurrency: 2 }, () => {
  for (const [title, makeFiles] of Object.entries(COSTLY_MODULES)) {
    it(`the whole namespace of ${title} loads`, async () => {
      const cwd = project({
        ...makeFiles(),
        'package.json': { 'cjs-named': { cache: false } },
        'main.mjs': `import * as whole from './index.js';
          console.log(Object.keys(whole).length > 0, whole.ready, (await import('./index.js')).ready, whole.absent)`,
      });
      const flags = ['--max-old-space-size=256', ...REGISTER];
      assert.equal(await outputOf(process.execPath, [...flags, 'main.mjs'], { cwd }), 'true true true undefined');
    });
  }
});
