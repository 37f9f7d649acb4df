// Makes a fresh clone ready: installs the build's tools where they are missing, and builds.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { npm, root } from './hosts.mjs';

export function makeReady() {
  if (!existsSync(join(root, 'node_modules', 'assemblyscript'))) {
    console.error('Installing the build tools');
    npm(root, 'ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund');
  }
  execFileSync(process.execPath, [join(root, 'scripts', 'build.mjs')], { stdio: 'inherit' });
}
