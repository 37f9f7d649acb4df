// The generated code that docs/architecture.md shows is the code that the loader makes.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { onNode, outputOf, project, REGISTER, root } from './support/projects.mjs';

/** No other hook sees our modules, so the debugger is asked for them. */
const PRINT_GENERATED = `const session = new (require('node:inspector').Session)();
  const sources = [];
  session.connect();
  session.on('Debugger.scriptParsed', ({ params: { url, scriptId } }) => {
    if (url === 'cjs-named:facade')
      session.post('Debugger.getScriptSource', { scriptId }, (error, { scriptSource }) => sources.push(scriptSource));
  });
  session.post('Debugger.enable');
  process.on('exit', () => console.log(JSON.stringify(sources)));`;

const squeezed = (source) => source.replace(/\/\/# sourceURL.*/, '').replace(/\s/g, '');

onNode('26', 'the architecture page', (node) => {
  it('shows a real facade and a real bindings module', async () => {
    const cwd = project({
      'node_modules/fruit/index.js': 'const api = { apple: 1, pear: 2 }; module.exports = api',
      'main.mjs': `import { pear } from 'fruit';`,
      'print.cjs': PRINT_GENERATED,
    });
    const sources = JSON.parse(await outputOf(node, ['--require', './print.cjs', ...REGISTER, 'main.mjs'], { cwd }));
    const shortened = sources.map((source) =>
      source
        .replaceAll(`${pathToFileURL(join(root, 'dist'))}/`, '')
        .replaceAll(pathToFileURL(cwd).href, 'file:///app')
        .replaceAll(JSON.stringify(cwd + sep).slice(1, -1), '/app/'),
    );
    const generated = shortened.map(squeezed);
    const page = readFileSync(join(root, 'docs/architecture.md'), 'utf8');
    const shown = [...page.matchAll(/^```text\n(.*?)^```/gms)].map(([, source]) => source);
    assert.equal(shown.length, 2);
    for (const source of shown) assert.ok(generated.includes(squeezed(source)), source);
  });
});
