// Keeps package.json in step with the hosts in loaders/, so that a new one needs nothing but its folder.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HOSTS } from './layout.mjs';

export function exportNewHosts(root) {
  const path = join(root, 'package.json');
  const manifest = JSON.parse(readFileSync(path, 'utf8'));
  const added = HOSTS.filter((host) => !manifest.exports[`./${host}`]);
  for (const host of added) {
    const types = `./dist/types/loaders/${host}/index.d`;
    manifest.exports[`./${host}`] = {
      import: { types: `${types}.mts`, default: `./dist/${host}.mjs` },
      require: { types: `${types}.ts`, default: `./dist/${host}.cjs` },
    };
    manifest.typesVersions['*'][host] = [`${types}.ts`];
    console.error(`package.json now exports ${manifest.name}/${host}`);
  }
  if (added.length > 0) writeFileSync(path, `${JSON.stringify(manifest, null, 2)}\n`);
}
