// One ES module that esbuild has made, with the edits that we have for it.

import type { ESTree } from 'meriyah';
import { nodesAt } from '../../../src/ast/outline.js';
import { parseModule } from '../../../src/ast/parse.js';
import { Importer } from '../../../src/imports/importer.js';
import { unusedPrefix } from '../../../src/rewrite/unused-prefix.js';
import { SourceEdit } from '../../../src/text/edit/source-edit.js';

/** esbuild's helpers take about 3 KB, and stand after the banner and before all else. */
const HELPERS_LENGTH = 16_000;

/** A helper's statement ends at one of the next few semicolons. */
const MAX_SEMICOLONS = 4;

/** Parses a source from its start to the end of the statement that has `position`. */
function parseThrough(source: string, position: number): ESTree.Program | undefined {
  let end = position;
  for (let tries = 0; tries < MAX_SEMICOLONS; tries++) {
    end = source.indexOf(';', end) + 1;
    const program = end > 0 ? parseModule(source.slice(0, end)) : undefined;
    if (program || end === 0) return program;
  }
  return undefined;
}

export class ParsedOutput {
  readonly name: string;
  readonly source: string;
  readonly edit: SourceEdit;
  private readonly endOfHelpers: number;
  private knownImporter: Importer | undefined;

  constructor(name: string, source: string, banner: string) {
    this.name = name;
    this.source = source;
    this.edit = new SourceEdit(source);
    this.endOfHelpers = banner.length + HELPERS_LENGTH;
  }

  get importer(): Importer {
    this.knownImporter ??= new Importer(this.source);
    return this.knownImporter;
  }

  get prefix(): string {
    return unusedPrefix(this.source);
  }

  /** Looks for some code among the helpers, and returns for each match the nodes that it lies in, from the outermost. */
  nodesWith(code: string): ESTree.Node[][] {
    const head = this.source.slice(0, this.endOfHelpers);
    const found: ESTree.Node[][] = [];
    for (let at = head.indexOf(code); at >= 0; at = head.indexOf(code, at + 1)) {
      const program = parseThrough(head, at);
      if (program) found.push(nodesAt(program, at));
    }
    return found;
  }
}
