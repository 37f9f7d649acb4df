import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Bundler } from './build/bundles.mjs';
import { constantsOf } from './build/constants.mjs';
import { writeTypes } from './build/types.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const read = (...path) => readFileSync(join(root, ...path), 'utf8');

function writeNotices(inputs) {
  const names = new Set(inputs.flatMap((input) => /node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(input)?.[1] ?? []));
  const notices = [...names].sort().map((name) => {
    const licence = readdirSync(join(root, 'node_modules', name)).find((file) => /^licen[cs]e/i.test(file));
    return `# ${name}\n\n${read('node_modules', name, licence)}`;
  });
  writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.md'), notices.join('\n\n'));
}

const bundler = await new Bundler(root, await constantsOf(root)).addAll();

rmSync(dist, { recursive: true, force: true });
for (const [name, text] of bundler.files) {
  mkdirSync(dirname(join(dist, name)), { recursive: true });
  writeFileSync(join(dist, name), text);
}
writeNotices([...bundler.inputs]);
writeTypes(root);
