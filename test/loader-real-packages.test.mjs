// TypeScript that works when tsc compiles it to CommonJS gives the same answers as an ES module under the loader.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { it } from 'node:test';
import { IDIOM_FILES, IDIOMS } from './support/idioms.mjs';
import { hostFolder, onNode, outputOf, project, REGISTER, run } from './support/projects.mjs';

const ts = createRequire(join(hostFolder('idioms'), 'index.js'))('typescript');

/** With `esModuleInterop`, tsc copies a namespace and so loses its methods. Those who write `import * as` leave it off. */
function compiled(source, module) {
  const compilerOptions = { module, target: 'es2022', esModuleInterop: !source.includes('import * as') };
  return ts.transpileModule(source, { compilerOptions }).outputText;
}

/** Plain Node runs these as well, so they show that nothing is spoilt. */
const NEED_NO_HELP = ['ajv', 'qs', 'semver'];

for (const version of ['20.19.0', '26']) {
  onNode(version, 'an idiomatic program', (node) => {
    for (const [name, source] of Object.entries(IDIOMS)) {
      it(`gives the answers of tsc's CommonJS output, with ${name}`, async () => {
        const files = { 'old/main.js': compiled(source, 'commonjs'), 'new/main.js': compiled(source, 'esnext') };
        const cwd = project({ ...IDIOM_FILES, ...files, 'new/package.json': { type: 'module' } }, 'idioms');
        const expected = await outputOf(node, ['old/main.js'], { cwd });
        assert.notEqual(expected, '');
        assert.equal(await outputOf(node, [...REGISTER, 'new/main.js'], { cwd }), expected);
        const plain = await run(node, ['new/main.js'], { cwd });
        assert.equal(plain.status === 0 && plain.stdout.trim() === expected, NEED_NO_HELP.includes(name));
      });
    }
  });
}
