// npm start: runs the example app, first with plain Node and then with the loader.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { hostFolder, root } from './hosts.mjs';
import { makeReady } from './ready.mjs';

makeReady();
hostFolder('app');
const app = join('fixtures', 'hosts', 'app', 'app.mjs');

console.log(`$ node ${app}`);
const plain = spawnSync(process.execPath, [app], { cwd: root, encoding: 'utf8' });
console.log(/^SyntaxError.*?(?:\.\s|$)/m.exec(plain.stderr)?.[0] ?? plain.stdout + plain.stderr);

console.log(`\n$ node --import ./register.js ${app}`);
process.exitCode =
  spawnSync(process.execPath, ['--import', './register.js', app], { cwd: root, stdio: 'inherit' }).status ?? 1;
