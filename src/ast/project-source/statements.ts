// Reads a module's import and export statements off its syntax tree, in the shape that the token reader gives too.

import type {
  ExportAllDeclaration,
  ExportNamedDeclaration,
  Identifier,
  ImportDeclaration,
  Node,
  Program,
  StringLiteral,
} from '@babel/types';
import type { Exported, ImportedName, ModuleRequest } from '../requests.js';
import { rangeOf } from './parse.js';
import { boundIdentifiers, type Scope } from './scopes.js';
import { staticString } from './uses.js';

export type RequestStatement = ImportDeclaration | ExportNamedDeclaration | ExportAllDeclaration;
export type Specifier = (ImportDeclaration | ExportNamedDeclaration)['specifiers'][number];

export const nameOf = (node: Identifier | StringLiteral): string =>
  node.type === 'Identifier' ? node.name : node.value;

/** Whether a statement or a specifier has `type` (or Flow's `typeof`). */
export function hasTypeModifier(node: Node): boolean {
  const { importKind, exportKind } = node as { importKind?: string; exportKind?: string };
  return (importKind ?? exportKind ?? 'value') !== 'value';
}

/** Whether a statement has a `from '…'`, or is `import '…'`. */
export const isRequestStatement = (node: Node): node is RequestStatement & { source: StringLiteral } =>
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

function namespaceVariableOf(specifiers: Specifier[]): string | undefined {
  for (const specifier of specifiers) {
    if (specifier.type === 'ImportNamespaceSpecifier') return specifier.local.name;
    if (specifier.type === 'ExportNamespaceSpecifier') return nameOf(specifier.exported);
  }
  return undefined;
}

export function requestOfStatement(statement: RequestStatement & { source: StringLiteral }): ModuleRequest {
  const isTypeOnly = hasTypeModifier(statement);
  const specifiers = isTypeOnly ? [] : specifiersOf(statement);
  const { start: specifierStart, end: specifierEnd } = rangeOf(statement.source);
  return {
    specifier: statement.source.value,
    isDynamic: false,
    isExport: statement.type !== 'ImportDeclaration',
    hasAttributes: !!statement.attributes?.length,
    isDeferred: statement.type === 'ImportDeclaration' && statement.phase === 'defer',
    names: specifiers.filter((each) => !hasTypeModifier(each)).flatMap((each) => importedNameOf(each) ?? []),
    namespace: namespaceVariableOf(specifiers),
    isTypeOnly,
    isStar: statement.type === 'ExportAllDeclaration' && !isTypeOnly,
    start: rangeOf(statement).start,
    end: rangeOf(statement).end,
    specifierStart,
    specifierEnd,
  };
}

/** Returns the request for an `import(…)` expression. */
export function requestOfCall(call: Node & { type: 'ImportExpression' }): ModuleRequest {
  return {
    specifier: staticString(call.source),
    isDynamic: true,
    isExport: false,
    hasAttributes: !!call.options,
    isDeferred: call.phase === 'defer',
    names: [],
    namespace: undefined,
    isTypeOnly: false,
    isStar: false,
    start: rangeOf(call).start,
    end: rangeOf(call).end,
    specifierStart: rangeOf(call.source).start,
    specifierEnd: rangeOf(call.source).end,
  };
}

/** Returns the identifiers that `export <declaration>` exports at run time. */
function declaredValues(declaration: Node): Identifier[] {
  if (declaration.type === 'VariableDeclaration')
    return declaration.declarations.flatMap(({ id }) => boundIdentifiers(id));
  const isType = /Interface|TypeAlias|OpaqueType/.test(declaration.type);
  return isType ? [] : boundIdentifiers((declaration as { id?: Node }).id);
}

/** Returns what a module exports at run time, other than by `export *`. A type is left out. */
export function exportsOfProgram(program: Program, requests: ModuleRequest[], top: Scope): Exported[] {
  const imports = requests.filter(({ isExport }) => !isExport);
  const origins = new Map(
    imports.flatMap(({ specifier: from, names }) => names.map(({ name, alias }) => [alias, { from, local: name }])),
  );
  const isLocalType = (name: string): boolean => !!top.types?.has(name) && !top.values?.has(name);
  const exported = (node: Node, name: string, origin: Partial<Exported>): Exported => {
    const { start, end } = rangeOf(node);
    return { name, start, end, ...origin };
  };

  function ofSpecifier(specifier: Specifier, from: string | undefined): Exported[] {
    if (!('exported' in specifier) || hasTypeModifier(specifier)) return [];
    const name = nameOf(specifier.exported);
    if (specifier.type !== 'ExportSpecifier') return [exported(specifier.exported, name, {})];
    const local = nameOf(specifier.local);
    if (from !== undefined) return [exported(specifier.exported, name, { from, local })];
    return isLocalType(local) ? [] : [exported(specifier.exported, name, origins.get(local) ?? { local })];
  }

  return program.body.flatMap((statement) => {
    if (statement.type === 'ExportDefaultDeclaration') {
      const { type, id } = statement.declaration as { type: string; id?: Identifier | null };
      const local = type.endsWith('Declaration') ? id?.name : undefined;
      return type === 'TSInterfaceDeclaration' ? [] : [exported(statement, 'default', { local })];
    }
    if (statement.type === 'TSImportEqualsDeclaration' && statement.isExport)
      return [exported(statement.id, statement.id.name, { local: statement.id.name })];
    if (statement.type !== 'ExportNamedDeclaration') return [];
    // `export declare const enum A` counts as a value, since a compiler puts its members in place of their uses.
    if (statement.declaration)
      return declaredValues(statement.declaration).map((id) => exported(id, id.name, { local: id.name }));
    return hasTypeModifier(statement)
      ? []
      : statement.specifiers.flatMap((each) => ofSpecifier(each, statement.source?.value));
  });
}
