import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Bundler, textsAsDefines } from './build/bundles.mjs';
import { kernelAsBase64 } from './build/kernel.mjs';
import { writeTypes } from './build/types.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const read = (...path) => readFileSync(join(root, ...path), 'utf8');

/** Caches are keyed by this, so that a changed analyser never reads an older one's answers. */
function buildId() {
  const hash = createHash('sha1');
  for (const folder of ['src', 'loaders', 'jest']) {
    const files = readdirSync(join(root, folder), { recursive: true }).filter((file) => /\.c?ts$/.test(file));
    for (const file of files.sort()) hash.update(read(folder, file));
  }
  return `${JSON.parse(read('package.json')).version}+${hash.digest('hex').slice(0, 12)}`;
}

function writeNotices(inputs) {
  const names = new Set(inputs.flatMap((input) => /node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(input)?.[1] ?? []));
  const notices = [...names].sort().map((name) => {
    const licence = readdirSync(join(root, 'node_modules', name)).find((file) => /^licen[cs]e/i.test(file));
    return `# ${name}\n\n${read('node_modules', name, licence)}`;
  });
  writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.md'), notices.join('\n\n'));
}

const bundler = new Bundler(root, {
  KERNEL_BASE64: JSON.stringify(await kernelAsBase64(root)),
  BUILD_ID: JSON.stringify(buildId()),
  ...(await textsAsDefines(root)),
});
await bundler.addEntries();
await bundler.addParts();
// Not shipped: lets the tests reach both forms of stage one and the generators of code.
const banner = { js: 'const PARTS = { unload() {} };' };
const internals = await bundler.bundle({ entryPoints: ['test/support/internals.ts'], format: 'esm', banner });

rmSync(dist, { recursive: true, force: true });
mkdirSync(join(dist, 'parts'), { recursive: true });
for (const [name, text] of [...bundler.files, ['internals.mjs', internals.text]]) writeFileSync(join(dist, name), text);
writeNotices([...bundler.inputs]);
writeTypes(root);
