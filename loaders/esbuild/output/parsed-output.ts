// One ES module that esbuild has made, with the edits that we have for it.

import type { ESTree } from 'meriyah';
import { parseOutline } from '../../../src/estree/outline.js';
import { SourceEdit } from '../../../src/rewrite/source-edit.js';
import { unusedPrefix } from '../../../src/rewrite/unused-prefix.js';

/** esbuild's helpers take about 3 KB, and stand after the banner and before all else. */
const HELPERS_LENGTH = 16_000;

const NO_CODE: ESTree.Program = { type: 'Program', sourceType: 'module', body: [] };

export class ParsedOutput {
  readonly name: string;
  readonly source: string;
  readonly edit: SourceEdit;
  private readonly endOfHelpers: number;
  private knownOutline: ESTree.Program | undefined;

  constructor(name: string, source: string, banner: string) {
    this.name = name;
    this.source = source;
    this.edit = new SourceEdit(source);
    this.endOfHelpers = banner.length + HELPERS_LENGTH;
  }

  get prefix(): string {
    return unusedPrefix(this.source);
  }

  /** This tree has the bodies of the helpers. It is empty if the source cannot be parsed. */
  get outline(): ESTree.Program {
    const kept = () => [...this.positionsOf('typeof require'), ...this.positionsOf('"__esModule"')];
    this.knownOutline ??= parseOutline(this.source, kept()) ?? NO_CODE;
    return this.knownOutline;
  }

  /** Returns where a helper may have the given code. Only the tree can tell whether it is code. */
  positionsOf(code: string): number[] {
    const head = this.source.slice(0, this.endOfHelpers);
    const positions: number[] = [];
    for (let at = head.indexOf(code); at >= 0; at = head.indexOf(code, at + 1)) positions.push(at);
    return positions;
  }
}
