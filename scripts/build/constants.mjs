// Defines the constants that the source only declares.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { kernelAsBase64 } from './kernel.mjs';

/** Caches are keyed by this, so that a changed build never reads an older one's answers. */
function buildId(root) {
  const read = (...path) => readFileSync(join(root, ...path), 'utf8');
  const hash = createHash('sha1').update(read('package-lock.json'));
  for (const folder of ['src', 'loaders', 'jest', 'scripts/build']) {
    const files = readdirSync(join(root, folder), { recursive: true }).filter((file) => /\.(?:c?ts|mjs)$/.test(file));
    for (const file of files.sort()) hash.update(read(folder, file));
  }
  return `${JSON.parse(read('package.json')).version}+${hash.digest('hex').slice(0, 12)}`;
}

/** Puts "engines" into words: `^20.19.0 || >=22.12.0` becomes `20.19+ or 22.12+`. */
function supportedNodes(root) {
  const { engines } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  return engines.node
    .match(/\d+\.\d+/g)
    .map((version) => `${version}+`)
    .join(' or ');
}

export async function constantsOf(root) {
  return {
    KERNEL_BASE64: JSON.stringify(await kernelAsBase64(root)),
    BUILD_ID: JSON.stringify(buildId(root)),
    SUPPORTED_NODES: JSON.stringify(supportedNodes(root)),
  };
}
