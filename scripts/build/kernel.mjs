// Compiles the lexer's kernel from AssemblyScript.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import asc from 'assemblyscript/asc';

// A low --memoryBase stops the optimiser from assuming that the first kilobyte is unused.
const FLAGS = '-O3 --converge --noAssert --runtime stub --enable simd --initialMemory 1 --memoryBase 16'.split(' ');

/** A call would spill the vector registers. The decorator is added here, as no other tool can parse it. */
const withInlining = (text) => text.replace(/^(?:export )?function /gm, '@inline $&');

export async function kernelAsBase64(root) {
  let binary;
  const { error, stderr } = await asc.main(
    ['src/lexer/scan/kernel/scan.ts', '--baseDir', root, '-o', 'kernel.wasm', ...FLAGS],
    {
      readFile: (name, folder) =>
        name.startsWith('src') ? withInlining(readFileSync(join(folder, name), 'utf8')) : null,
      writeFile: (_name, contents) => {
        binary = contents;
      },
    },
  );
  if (error) throw new Error(`The kernel does not compile:\n${stderr}`);
  return Buffer.from(binary).toString('base64');
}
