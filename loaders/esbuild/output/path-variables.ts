// Gives bundled CommonJS its `__dirname` and `__filename`. As in a CommonJS bundle, they are those of the output file.

import { readFileSync } from 'node:fs';
import { rangeOf } from '../../../src/ast/nodes.js';
import { startOfCode } from '../../../src/ast/outline.js';
import { parseModule } from '../../../src/ast/parse.js';
import { ScopeAnalysis } from '../../../src/ast/scopes.js';
import { isTypeofOperand } from '../../../src/ast/surroundings.js';
import { GLOBAL_OBJECT } from '../../../src/rewrite/embedded-code.js';
import type { OutputFiles } from './files.js';
import type { ParsedOutput } from './parsed-output.js';

const VARIABLES = ['__dirname', '__filename'];

/** Returns the formats of an output's source files that have a word. */
function formatsMentioning(word: string, { name }: ParsedOutput, files: OutputFiles): Set<string> {
  const { inputs, outputs } = files.metafile;
  const mentions = (input: string): boolean => {
    try {
      return readFileSync(files.pathOf(input), 'utf8').includes(word);
    } catch {
      // A plugin has made this module, and there is no such file.
      return false;
    }
  };
  // esbuild gives no format to a script that has neither imports nor exports.
  return new Set(
    Object.keys(outputs[name].inputs).flatMap((input) => (mentions(input) ? (inputs[input].format ?? 'cjs') : [])),
  );
}

export function supplyPathVariables(output: ParsedOutput, files: OutputFiles): void {
  const { source, edit } = output;
  // With `globalThis.__dirname = …`, as a banner may have it, the user has seen to that.
  const mentioned = VARIABLES.filter((name) => source.includes(name) && !source.includes(`.${name}`));
  const formats = new Map(mentioned.map((name) => [name, formatsMentioning(name, output, files)]));
  const wanted = mentioned.filter((name) => formats.get(name)?.has('cjs'));
  const program = wanted.length > 0 ? parseModule(source) : undefined;
  if (!program) return;
  const scopes = new ScopeAnalysis(program);
  const references = wanted.flatMap((name) => scopes.globalReferences(name));
  if (references.length === 0) return;

  const { prefix } = output;
  // An ES module may test `typeof __dirname` to learn its format. It has to get the answer that it got without us.
  for (const reference of references) {
    const { start, end } = rangeOf(reference.node);
    if (isTypeofOperand(reference) && formats.get(reference.node.name)?.has('esm'))
      edit.blank(start, end, `${prefix}none`);
  }
  const names = [...new Set(references.map(({ node }) => node.name))];
  const path = `${prefix}toPath(import.meta.url)`;
  const assignments = names.map(
    (name) => `${name} = ${GLOBAL_OBJECT}.${name} || ${name === '__dirname' ? `${prefix}dirname(${path})` : path};`,
  );
  edit.insertAfter(startOfCode(program), `${prefix}paths();`);
  edit.append(`import { dirname as ${prefix}dirname } from "node:path";`);
  edit.append(`import { fileURLToPath as ${prefix}toPath } from "node:url";`);
  edit.append(`var ${names}; function ${prefix}paths() { ${assignments.join(' ')} }`);
}
