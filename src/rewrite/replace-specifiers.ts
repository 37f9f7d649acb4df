// Points imports at other modules.

import { rangeOf } from '../ast/nodes.js';
import { nodesAt, parseOutline } from '../ast/outline.js';
import type { ModuleRequest } from '../ast/requests.js';
import { SourceEdit } from '../text/edit/source-edit.js';

/** The key of `replacements` is a specifier as it is written. An import that the parser does not confirm stays. */
export function replaceSpecifiers(
  source: string,
  requests: ModuleRequest[],
  replacements: Map<string | undefined, string>,
): SourceEdit {
  const edit = new SourceEdit(source);
  const replaced = requests.filter(({ specifier }) => replacements.has(specifier));
  const positions = replaced.map(({ specifierStart }) => specifierStart);
  const program = positions.length > 0 ? parseOutline(source, positions) : undefined;
  if (!program) return edit;
  for (const { specifier, specifierStart } of replaced) {
    const importing = nodesAt(program, specifierStart).findLast((node) => 'source' in node);
    const range = importing?.source ? rangeOf(importing.source) : undefined;
    if (range?.start === specifierStart)
      edit.replace(range.start, range.end, JSON.stringify(replacements.get(specifier)));
  }
  return edit;
}
