// Gives an ES module the `require`, `__filename` and `__dirname` that it had as CommonJS.
//
//   import { dirname } from 'node:path';
//   import { fileURLToPath } from 'node:url';
//   const __dirname = dirname(fileURLToPath(import.meta.url));
//
// `import.meta.dirname` would be shorter, but Jest 29 does not have it.

import { dirname } from 'node:path';
import { boundIdentifiers, type Node, rangeOf, staticString } from '../../ast/nodes.js';
import { hasTypeModifier, importedNameOf, isRequestStatement } from '../../ast/project-source/statements.js';
import type { Reference } from '../../ast/scopes.js';
import { takesNoCall } from '../../rewrite/imported-uses.js';
import { installedMajorOf } from '../project/installed-packages.js';
import type { CodeStyle } from './code-style.js';
import type { FileEditor } from './file-editor.js';
import type { FileFix } from './fixes.js';

/** Returns an expression for a function of a built-in module. */
type BuiltIn = (module: string, name: string) => string;

const fileName = (builtIn: BuiltIn): string => `${builtIn('url', 'fileURLToPath')}(import.meta.url)`;

export const GLOBAL_VALUES = new Map<string, (builtIn: BuiltIn) => string>([
  ['require', (builtIn) => `${builtIn('module', 'createRequire')}(import.meta.url)`],
  ['__filename', fileName],
  ['__dirname', (builtIn) => `${builtIn('path', 'dirname')}(${fileName(builtIn)})`],
]);

/** Returns an expression for such a function by an import that the file has, if that can be seen from all `places`. */
function alreadyImported(editor: FileEditor, module: string, name: string, places: Reference[]): string | undefined {
  for (const statement of editor.tree.program.body) {
    if (statement.type !== 'ImportDeclaration' || hasTypeModifier(statement)) continue;
    if (staticString(statement.source)?.replace(/^node:/, '') !== module) continue;
    for (const specifier of statement.specifiers.filter((each) => !hasTypeModifier(each))) {
      const variable = specifier.local.name;
      const imported = importedNameOf(specifier)?.name ?? 'default';
      if ((imported === name || imported === 'default') && editor.isVisible(variable, places))
        return imported === name ? variable : `${variable}.${name}`;
    }
  }
  return undefined;
}

/** Whether the file has `declare const require: …`, which a second declaration would clash with. */
const isDeclared = (body: Node[], name: string): boolean =>
  body.some((node) => {
    const ids =
      node.type === 'VariableDeclaration' ? node.declarations.map(({ id }) => id) : [(node as { id?: Node }).id];
    return ids.flatMap(boundIdentifiers).some((id) => id.name === name);
  });

/** Goes by the first import, or else by the first statement that ends in a semicolon or could. */
function styleOfFile(editor: FileEditor): CodeStyle {
  const { body } = editor.tree.program;
  const isSimple = ({ type }: Node): boolean => type === 'VariableDeclaration' || type === 'ExpressionStatement';
  return editor.styleOf(body.find(isRequestStatement) ?? body.find(isSimple) ?? body[0]);
}

export function rewriteGlobals(editor: FileEditor, { globals, mayRunEarly }: FileFix): void {
  const { body } = editor.tree.program;
  const style = styleOfFile(editor);
  const isFixed = ({ node }: Reference): boolean => globals.has(rangeOf(node).start);
  const usesOf = (name: string): Reference[] =>
    editor.scopes.globalReferences(name).filter(({ meaning }) => meaning !== 'type' && meaning !== 'typeof');
  const places = [...GLOBAL_VALUES.keys()].flatMap(usesOf).filter(isFixed);
  // Older types of Node know its modules only without the prefix.
  const prefix = (installedMajorOf('@types/node', dirname(editor.file.path)) ?? 16) < 16 ? '' : 'node:';

  const variables = new Map<string, string>();
  const builtIn: BuiltIn = (module, name) => {
    const known = variables.get(name) ?? alreadyImported(editor, module, name, places);
    if (known !== undefined) return known;
    const variable = editor.freeNames.like(name);
    variables.set(name, variable);
    const specifier = variable === name ? name : `${name} as ${variable}`;
    editor.declare(body[0], `import { ${specifier} } from ${style.string(prefix + module)}${style.semicolon}`);
    return variable;
  };

  const declarations: string[] = [];
  for (const [name, write] of GLOBAL_VALUES) {
    const uses = usesOf(name);
    if (!uses.some(isFixed)) continue;
    // A variable would also reach the uses that are to stay as they are, such as `typeof require`.
    if (uses.every(isFixed) && !mayRunEarly && !isDeclared(body, name))
      declarations.push(`const ${name} = ${write(builtIn)}${style.semicolon}`);
    else
      for (const use of uses.filter(isFixed))
        editor.replace(use, takesNoCall(use) ? `(${write(builtIn)})` : write(builtIn));
  }
  editor.declare(body[0], ...declarations);
}
