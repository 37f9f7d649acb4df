// Finds the scripts in a Vue or Svelte component.

import { Parser } from 'htmlparser2';

/** The range of the code inside one `<script>` element. */
export interface ScriptBlock {
  start: number;
  end: number;
  /** This is the `lang` attribute, such as `ts`. */
  language: string;
}

/** Returns the scripts at the top level. One inside the markup, as in `<svelte:head>`, is for the browser. */
export function scriptBlocksIn(source: string): ScriptBlock[] {
  const blocks: ScriptBlock[] = [];
  let open: Omit<ScriptBlock, 'end'> | undefined;
  let depth = 0;
  const parser: Parser = new Parser(
    {
      onopentag(name, { lang = 'js' }) {
        if (name === 'script' && depth === 0) open = { start: parser.endIndex + 1, language: lang };
        depth++;
      },
      onclosetag(_name, isImplied) {
        depth--;
        if (open && !isImplied) blocks.push({ ...open, end: parser.startIndex });
        open = undefined;
      },
    },
    { recognizeSelfClosing: true, decodeEntities: false },
  );
  parser.end(source);
  return blocks;
}
