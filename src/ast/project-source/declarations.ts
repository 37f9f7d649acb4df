// Reads what a declaration file (.d.ts) says that matters to a rewrite of its importers.

import type { Node } from '../nodes.js';
import { parseSource } from './parse.js';

export interface Declarations {
  /** Whether it declares a default export, which a default import then has as its type in place of the whole module. */
  hasDefault: boolean;
  /** Each of these names may be a type or a namespace of types, at some depth of the file. */
  typeNames: Set<string>;
  /** These functions return `asserts a` or `never`. TypeScript heeds neither through a destructured variable. */
  assertions: Set<string>;
}

const DECLARES_TYPE = /^(?:ClassDeclaration|TS(?:Interface|TypeAlias|Enum|Module|ImportEquals)Declaration)$/;

/** Returns the statements inside `export …`, `namespace a { … }` or `declare module 'a' { … }`. */
function nestedStatements(node: Node): Node[] {
  if (node.type === 'ExportNamedDeclaration') return [node.declaration ?? [], node.specifiers].flat();
  if (node.type === 'TSModuleDeclaration') return [node.body ?? []].flat();
  return node.type === 'TSModuleBlock' ? (node.body as Node[]) : [];
}

/** Throws if the source cannot be parsed. */
export function readDeclarations(path: string, source: string): Declarations {
  const found: Declarations = { hasDefault: false, typeNames: new Set(), assertions: new Set() };
  const nodes: Node[] = [...parseSource(path, source).program.body];
  for (const node of nodes) {
    for (const nested of nestedStatements(node)) nodes.push(nested);
    const { id, exported } = node as { id?: Node; exported?: Node };
    const name = [id, exported].find((each) => each?.type === 'Identifier')?.name;
    found.hasDefault ||= node.type === 'ExportDefaultDeclaration' || name === 'default' || name === '__esModule';
    if (name === undefined) continue;
    if (DECLARES_TYPE.test(node.type) || node.type === 'ExportAllDeclaration') found.typeNames.add(name);
    const returned =
      node.type === 'TSDeclareFunction' && node.returnType?.type === 'TSTypeAnnotation'
        ? node.returnType.typeAnnotation
        : undefined;
    if (returned?.type === 'TSNeverKeyword' || (returned?.type === 'TSTypePredicate' && returned.asserts))
      found.assertions.add(name);
  }
  return found;
}
