// cjs-named/eslint reports check's findings for the text that ESLint has, and makes fix's edits.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { it } from 'node:test';
import { cli, read, tsconfig, WORDS } from './support/command.mjs';
import { hostFolder, onNode, outputOf, project, run } from './support/projects.mjs';

const CONFIGS = {
  'eslint.config.js': `import cjsNamed from 'cjs-named/eslint'; export default [cjsNamed.configs.recommended];`,
  'eslint.config.cjs': `const cjsNamed = require('cjs-named/eslint');
    module.exports = [cjsNamed.configs.recommended, { plugins: { 'cjs-named': cjsNamed } }];`,
};
const MAIN = `\ufeffimport { seen, shout, Pool } from 'words';\r\nimport { a } from './a';\r\nconsole.log(seen, shout(a), typeof Pool, (() => typeof __dirname.length)());\r\n`;
const FILES = { 'package.json': { type: 'module' }, ...WORDS, 'lib/a.js': `export const a = 'a';` };

onNode('24', 'the ESLint plugin', (node) => {
  for (const eslint of ['eslint9', 'eslint']) {
    const lint = (cwd, args, input) =>
      run(node, [join(hostFolder('migration'), 'node_modules', eslint, 'bin/eslint.js'), ...args], { cwd, input });
    const placesIn = ({ stdout }) =>
      JSON.parse(stdout).flatMap(({ messages }) =>
        messages.map((each) => `${each.ruleId} ${each.line}:${each.column}-${each.endColumn}`),
      );

    for (const [name, config] of Object.entries(CONFIGS)) {
      it(`reports on unsaved text at the right place, with ${name} in ${eslint}`, async () => {
        const cwd = project({ ...FILES, [name]: config, 'lib/main.js': '' }, 'migration');
        assert.deepEqual(
          placesIn(await lint(cwd, ['-f', 'json', '--stdin', '--stdin-filename', 'lib/main.js'], MAIN)),
          [
            'cjs-named/problems 1:16-21',
            'cjs-named/problems 1:23-27',
            'cjs-named/problems 2:19-24',
            'cjs-named/warnings 3:56-65',
          ],
        );
      });
    }

    it(`makes the edits of fix, in ${eslint}`, async () => {
      const files = { ...FILES, 'eslint.config.js': CONFIGS['eslint.config.js'], 'lib/main.js': MAIN };
      const [linted, fixed] = [project(files, 'migration'), project(files, 'migration')];
      assert.equal((await lint(linted, ['--fix', 'lib'])).status, 0);
      await cli(fixed, 'fix', 'lib');
      assert.equal(read(linted, 'lib/main.js'), read(fixed, 'lib/main.js'));
      assert.equal(await outputOf(node, ['lib/main.js'], { cwd: linted }), '1 A function number');
    });

    it(`leaves a line that a comment has turned off, in ${eslint}`, async () => {
      const kept = `import { shout } from 'words'; // eslint-disable-line cjs-named/problems\n`;
      const cwd = project(
        { ...FILES, 'eslint.config.js': CONFIGS['eslint.config.js'], 'lib/main.js': `${kept}import './a';\n` },
        'migration',
      );
      await lint(cwd, ['--fix', 'lib']);
      assert.equal(read(cwd, 'lib/main.js'), `${kept}import './a.js';\n`);
    });
  }

  it('works with typescript-eslint, and sees what has changed since an earlier run in the process', async () => {
    const cwd = project(
      {
        ...FILES,
        ...tsconfig({ module: 'nodenext' }),
        'package.json': {},
        'eslint.config.mjs': `import cjsNamed from 'cjs-named/eslint'; import ts from 'typescript-eslint';
          export default [...ts.configs.recommended, cjsNamed.configs.recommended];`,
        'editor.mjs': `import { writeFileSync } from 'node:fs'; import { ESLint } from 'eslint';
          const eslint = new ESLint({ fix: true });
          const text = "import { Pool, Style } from 'words'; export const pool: Pool & Style = new Pool();";
          const fixed = async () => (await eslint.lintText(text, { filePath: 'lib/main.ts' }))[0].output;
          console.log(await fixed());
          writeFileSync('package.json', '{ "type": "module" }');
          console.log(await fixed());`,
      },
      'migration',
    );
    assert.equal(
      await outputOf(node, ['editor.mjs'], { cwd }),
      `undefined\nimport words, { Style } from 'words'; export const pool: words.Pool & Style = new words.Pool();`,
    );
  });
});
