// Reads a module's import and export statements off its syntax tree, in the shape that the token reader gives too.

import type { ESTree } from 'meriyah';
import { boundIdentifiers, type Node, nameOf, rangeOf, staticString } from '../nodes.js';
import type { Exported, ImportedName, ModuleRequest } from '../requests.js';
import type { Scope } from '../scopes.js';

/** An `import` or `export` with a `from '…'`, or an `import '…'`. */
export type RequestStatement = (
  | ESTree.ImportDeclaration
  | ESTree.ExportNamedDeclaration
  | ESTree.ExportAllDeclaration
) & { source: ESTree.Literal };
export type Specifier = (ESTree.ImportDeclaration | ESTree.ExportNamedDeclaration)['specifiers'][number];

/** Whether a statement or a specifier has `type` (or Flow's `typeof`). */
export function hasTypeModifier(node: Node): boolean {
  const { importKind, exportKind } = node as { importKind?: string; exportKind?: string };
  return (importKind ?? exportKind ?? 'value') !== 'value';
}

export const isRequestStatement = (node: Node): node is RequestStatement =>
  /^(?:Import|ExportNamed|ExportAll)Declaration$/.test(node.type) && !!(node as RequestStatement).source;

export const specifiersOf = (statement: RequestStatement): Specifier[] =>
  statement.type === 'ExportAllDeclaration' ? [] : statement.specifiers;

/** Returns undefined for `* as ns`, which imports no name. */
export function importedNameOf(specifier: Specifier): ImportedName | undefined {
  const { end } = rangeOf(specifier);
  const named = (name: string, alias: string, first: Node): ImportedName => ({
    name,
    alias,
    position: rangeOf(first).start,
    end,
  });
  if (specifier.type === 'ImportDefaultSpecifier') return named('default', specifier.local.name, specifier);
  if (specifier.type === 'ImportSpecifier')
    return named(nameOf(specifier.imported), specifier.local.name, specifier.imported);
  if (specifier.type === 'ExportSpecifier')
    return named(nameOf(specifier.local), nameOf(specifier.exported), specifier.local);
  return undefined;
}

function namespaceVariableOf(statement: RequestStatement): string | undefined {
  if (statement.type === 'ExportAllDeclaration') return statement.exported ? nameOf(statement.exported) : undefined;
  const specifier = specifiersOf(statement).find(({ type }) => type === 'ImportNamespaceSpecifier');
  return specifier && nameOf(specifier.local);
}

export function requestOfStatement(statement: RequestStatement): ModuleRequest {
  const isTypeOnly = hasTypeModifier(statement);
  const specifiers = isTypeOnly ? [] : specifiersOf(statement);
  const { start: specifierStart, end: specifierEnd } = rangeOf(statement.source);
  return {
    specifier: nameOf(statement.source),
    isDynamic: false,
    isExport: statement.type !== 'ImportDeclaration',
    hasAttributes: !!statement.attributes?.length,
    isDeferred: statement.type === 'ImportDeclaration' && statement.phase === 'defer',
    names: specifiers.filter((each) => !hasTypeModifier(each)).flatMap((each) => importedNameOf(each) ?? []),
    namespace: isTypeOnly ? undefined : namespaceVariableOf(statement),
    isTypeOnly,
    isStar: statement.type === 'ExportAllDeclaration' && !statement.exported && !isTypeOnly,
    start: rangeOf(statement).start,
    end: rangeOf(statement).end,
    specifierStart,
    specifierEnd,
  };
}

/** Returns a request that stands in an expression or a type, and so has no names. */
function inlineRequest(whole: Node, specifier: Node): ModuleRequest {
  return {
    specifier: staticString(specifier),
    isDynamic: true,
    isExport: false,
    hasAttributes: false,
    isDeferred: false,
    names: [],
    namespace: undefined,
    isTypeOnly: false,
    isStar: false,
    start: rangeOf(whole).start,
    end: rangeOf(whole).end,
    specifierStart: rangeOf(specifier).start,
    specifierEnd: rangeOf(specifier).end,
  };
}

export const requestOfCall = (call: ESTree.ImportExpression): ModuleRequest => ({
  ...inlineRequest(call, call.source),
  hasAttributes: !!call.options,
  isDeferred: call.phase === 'defer',
});

/** Returns the request for the string in `import('./a').A` or `declare module './a'`. */
export const requestOfType = (literal: Node): ModuleRequest => ({
  ...inlineRequest(literal, literal),
  isTypeOnly: true,
});

/** Returns the identifiers that `export <declaration>` exports at run time. */
function declaredValues(declaration: Node): ESTree.Identifier[] {
  if (declaration.type === 'VariableDeclaration')
    return declaration.declarations.flatMap(({ id }) => boundIdentifiers(id));
  const isType = /Interface|TypeAlias|OpaqueType/.test(declaration.type);
  return isType ? [] : boundIdentifiers((declaration as { id?: Node }).id);
}

/** Returns what a module exports at run time, other than by `export *`. A type is left out. */
export function exportsOfProgram(program: ESTree.Program, requests: ModuleRequest[], top: Scope): Exported[] {
  const imports = requests.filter(({ isExport }) => !isExport);
  const origins = new Map(
    imports.flatMap(({ specifier: from, names }) => names.map(({ name, alias }) => [alias, { from, local: name }])),
  );
  const isLocalType = (name: string): boolean => !!top.types?.has(name) && !top.values?.has(name);
  const exported = (node: Node, name: string, origin: Partial<Exported>): Exported => {
    const { start, end } = rangeOf(node);
    return { name, start, end, ...origin };
  };

  function ofSpecifier(specifier: ESTree.ExportSpecifier, from: string | undefined): Exported[] {
    if (hasTypeModifier(specifier)) return [];
    const name = nameOf(specifier.exported);
    const local = nameOf(specifier.local);
    if (from !== undefined) return [exported(specifier.exported, name, { from, local })];
    return isLocalType(local) ? [] : [exported(specifier.exported, name, origins.get(local) ?? { local })];
  }

  return program.body.flatMap((statement: Node) => {
    if (statement.type === 'ExportDefaultDeclaration') {
      const { type, id } = statement.declaration as { type: string; id?: ESTree.Identifier | null };
      const local = type.endsWith('Declaration') ? id?.name : undefined;
      return type === 'TSInterfaceDeclaration' ? [] : [exported(statement, 'default', { local })];
    }
    if (statement.type === 'TSImportEqualsDeclaration' && statement.isExport)
      return boundIdentifiers(statement.id).map((id) => exported(id, id.name, { local: id.name }));
    if (statement.type === 'ExportAllDeclaration' && statement.exported && !hasTypeModifier(statement))
      return [exported(statement.exported, nameOf(statement.exported), {})];
    if (statement.type !== 'ExportNamedDeclaration') return [];
    // `export declare const enum A` counts as a value, since a compiler puts its members in place of their uses.
    if (statement.declaration)
      return declaredValues(statement.declaration).map((id) => exported(id, id.name, { local: id.name }));
    return hasTypeModifier(statement)
      ? []
      : statement.specifiers.flatMap((each) => ofSpecifier(each, staticString(statement.source)));
  });
}
