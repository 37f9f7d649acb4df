// Gives bundled CommonJS its `__dirname` and `__filename`. As in a CommonJS bundle, they are those of the output file.

import { existsSync, readFileSync } from 'node:fs';
import { rangeOf } from '../../../src/ast/nodes.js';
import { startOfCode } from '../../../src/ast/outline.js';
import { type ChunkInput, testsFormat, variablesInUse } from '../../../src/rewrite/bundling/commonjs-variables.js';
import { GLOBAL_OBJECT } from '../../../src/rewrite/helpers.js';
import type { OutputFiles } from './files.js';
import type { ParsedOutput } from './parsed-output.js';

function inputsOf({ name }: ParsedOutput, files: OutputFiles): ChunkInput[] {
  const { inputs, outputs } = files.metafile;
  return Object.keys(outputs[name].inputs).map((input) => ({
    source: existsSync(files.pathOf(input)) ? readFileSync(files.pathOf(input), 'utf8') : '',
    // esbuild gives no format to a script that has neither imports nor exports.
    isCommonJS: () => inputs[input].format !== 'esm',
  }));
}

export function supplyPathVariables(output: ParsedOutput, files: OutputFiles): void {
  const { source, edit, prefix } = output;
  const variables = variablesInUse(source, ['__dirname', '__filename'], () => inputsOf(output, files));
  if (variables.length === 0) return;
  const found = output.importer.uses.ask(
    variables.map(({ name }) => name),
    (scopes) => ({
      start: startOfCode(scopes.program),
      references: variables.map(({ name }) => scopes.globalReferences(name)),
    }),
  );
  const names = variables.filter((_, index) => found?.references[index].length).map(({ name }) => name);
  if (!found || names.length === 0) return;
  for (const [index, variable] of variables.entries()) {
    for (const { node } of found.references[index].filter((each) => testsFormat(each, variable)))
      edit.blank(rangeOf(node).start, rangeOf(node).end, `${prefix}none`);
  }
  const path = `${prefix}toPath(import.meta.url)`;
  const assignments = names.map(
    (name) => `${name} = ${GLOBAL_OBJECT}.${name} || ${name === '__dirname' ? `${prefix}dirname(${path})` : path};`,
  );
  edit.insertAfter(found.start, `${prefix}paths();`);
  edit.append(`import { dirname as ${prefix}dirname } from "node:path";`);
  edit.append(`import { fileURLToPath as ${prefix}toPath } from "node:url";`);
  edit.append(`var ${names}; function ${prefix}paths() { ${assignments.join(' ')} }`);
}
