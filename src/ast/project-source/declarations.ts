// Reads what a declaration file (.d.ts) says that matters to its importers.

import { boundIdentifiers, type Node, nameOf, staticString } from '../nodes.js';
import { parseSource } from './parse.js';

export interface Declarations {
  /** Whether it declares a default export, which a default import then has as its type in place of the whole module. */
  hasDefault: boolean;
  /** Whether that stands at its top level, and it has no `export =`. If it describes CommonJS, `nodenext` then sees `{ default }`. */
  hasWrappedDefault: boolean;
  /** Each of these names may be a type or a namespace of types, at some depth of the file. */
  typeNames: Set<string>;
  /** These are the classes and enums among them, which are values too. */
  classNames: Set<string>;
  /** Each of these may be a value: a variable, a function, a class, a member of an interface, or a re-export. */
  valueNames: Set<string>;
  /** These functions return `asserts a` or `never`. TypeScript heeds neither through a destructured variable. */
  assertions: Set<string>;
  /** These are the specifiers of its `export *`. */
  stars: string[];
}

const DECLARES_TYPE = /^(?:ClassDeclaration|TS(?:Interface|TypeAlias|Enum|Module|ImportEquals)Declaration)$/;
const DECLARES_ONLY_TYPE = /^TS(?:Interface|TypeAlias)Declaration$/;

/** Returns the declarations inside `export …`, `const …`, `namespace a { … }`, `declare module 'a' { … }` or an interface. */
function nestedDeclarations(node: Node): Node[] {
  if (node.type === 'ExportNamedDeclaration') return [node.declaration ?? [], node.specifiers].flat();
  if (node.type === 'VariableDeclaration') return node.declarations;
  const hasBody = /^TS(?:Module|Interface)(?:Declaration|Block|Body)$/.test(node.type);
  return hasBody ? [(node as { body?: Node | Node[] }).body ?? []].flat() : [];
}

function isAssertion(node: Node): boolean {
  const returned = node.type === 'TSDeclareFunction' ? node.returnType?.typeAnnotation : undefined;
  return returned?.type === 'TSNeverKeyword' || (returned?.type === 'TSTypePredicate' && !!returned.asserts);
}

const exportsDefault = (node: Node): boolean =>
  node.type === 'ExportDefaultDeclaration' ||
  (node.type === 'ExportNamedDeclaration' && node.specifiers.some(({ exported }) => nameOf(exported) === 'default'));

/** Throws if the source cannot be parsed. */
export function readDeclarations(path: string, source: string): Declarations {
  const body: Node[] = parseSource(path, source).program.body;
  const found: Declarations = {
    hasDefault: false,
    hasWrappedDefault: body.some(exportsDefault) && !body.some(({ type }) => type === 'TSExportAssignment'),
    typeNames: new Set(),
    classNames: new Set(),
    valueNames: new Set(),
    assertions: new Set(),
    stars: [],
  };
  const nodes = [...body];
  for (const node of nodes) {
    for (const nested of nestedDeclarations(node)) nodes.push(nested);
    const { id, exported, key } = node as { id?: Node; exported?: Node; key?: Node };
    const name = boundIdentifiers(id ?? exported ?? key)[0]?.name;
    found.hasDefault ||=
      node.type === 'ExportDefaultDeclaration' || (!key && (name === 'default' || name === '__esModule'));
    if (node.type === 'ExportAllDeclaration' && !exported) found.stars.push(staticString(node.source) as string);
    if (name === undefined) continue;
    if (DECLARES_TYPE.test(node.type) || node.type === 'ExportAllDeclaration') found.typeNames.add(name);
    if (node.type === 'ClassDeclaration' || node.type === 'TSEnumDeclaration') found.classNames.add(name);
    if (!DECLARES_ONLY_TYPE.test(node.type)) found.valueNames.add(name);
    if (isAssertion(node)) found.assertions.add(name);
  }
  return found;
}
