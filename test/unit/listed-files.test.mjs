// The short way to the file of a relative import. Where it answers, Node's resolver has to agree.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { it } from 'node:test';
import { ListedFiles } from '../../dist/internals.mjs';
import { project } from '../support/projects.mjs';

const root = project({
  'up.js': '',
  'lib/index.js': '',
  'lib/a.js': '',
  'lib/a b.mjs': '',
  'lib/deep/c.cjs': '',
  'lib/folder.js/index.js': '',
});
symlinkSync(join(root, 'lib/a.js'), join(root, 'lib/link.js'));
symlinkSync(join(root, 'lib/deep'), join(root, 'lib/linked'), 'junction');
const from = join(root, 'lib/index.js');

for (const specifier of ['./a.js', './a b.mjs', './deep/c.cjs', '../up.js', './deep/../a.js', './/a.js']) {
  it(`finds ${specifier}`, () => {
    assert.equal(new ListedFiles().find(specifier, from), createRequire(from).resolve(specifier));
  });
}

const LEFT_TO_THE_RESOLVER = {
  'a package': 'a.js',
  'a name without its extension': './a',
  'a name in another letter case': './A.js',
  'a directory': './folder.js',
  'a link': './link.js',
  'a file in a linked directory': './linked/c.cjs',
  'a missing file': './absent.js',
  'a file in a missing directory': './absent/a.js',
  'a path through a file': './a.js/a.js',
};
for (const [title, specifier] of Object.entries(LEFT_TO_THE_RESOLVER)) {
  it(`leaves ${title} to the resolver`, () => assert.equal(new ListedFiles().find(specifier, from), undefined));
}
