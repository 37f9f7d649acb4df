// Sums up what the command needs to know about one source file, so that its tree can be dropped.

import { isComponentPath } from '../../platform/fs/extensions.js';
import { WRAPPER_VARIABLES } from '../../text/names.js';
import type { Node } from '../nodes.js';
import { boundIdentifiers, isDirective, type Range, rangeOf, staticString } from '../nodes.js';
import type { Exported, ModuleRequest } from '../requests.js';
import { type Meaning, type Reference, ScopeAnalysis } from '../scopes.js';
import { isGuarded, isTypeofOperand, memberNameOf } from '../surroundings.js';
import { requireReferences } from '../usage/require-usages.js';
import { usesOfImportCall } from '../usage/value-flow.js';
import { parseSource, type SyntaxTree } from './parse.js';
import {
  exportsOfProgram,
  hasTypeModifier,
  isRequestStatement,
  requestOfCall,
  requestOfStatement,
  requestOfType,
  specifiersOf,
} from './statements.js';
import { describeUses, type MetadataOptions, type Use, useAt, usesOfReferences } from './uses.js';

/** What the tree says about one request, beyond what the token reader can. */
export interface RequestDetails {
  /** This has the uses of each imported variable. Those of an `import()`'s result stand under ''. */
  uses: Map<string, Use[]>;
  /** Whether it has the withdrawn `assert { … }` in place of `with { … }`. */
  hasAssertKeyword: boolean;
  /** Whether it is an `import()` whose failure the program expects. */
  isGuarded: boolean;
  /** Whether it is a statement with specifiers, and each of those has `type`. */
  hasOnlyTypes: boolean;
  /** Whether `@ts-ignore` or `@ts-expect-error` stands inside the statement, or just before it. */
  hasTSDirective?: boolean;
}

export interface ModuleSummary {
  requests: ModuleRequest[];
  exports: Exported[];
  /** The key is the start of a request. */
  details: Map<number, RequestDetails>;
  /** These are the constant specifiers of `require('a')` and `import a = require('a')`. */
  required: { specifier: string; position: number }[];
  /** This is the start of the first statement that calls or assigns something. A directive or a test's mock does not count. */
  firstEffect: number | undefined;
  /** This has the uses of `require`, `__dirname` and their kin, where the file does not declare them. */
  commonJSGlobals: Map<string, Use[]>;
  /** These variables of the top level throw if they are read too early. `default` stands for a class without a name. */
  lexicals: Map<string, 'class' | 'variable'>;
  hasModuleSyntax: boolean;
  hasImportMeta: boolean;
  hasJSX: boolean;
  isTypeScript: boolean;
  blocks: Range[];
}

/** These compiler options make uses that the source does not show. */
export interface HiddenUses extends MetadataOptions {
  /** These are the variables that JSX is compiled to calls of, such as `React` or `h`. */
  jsxFactories: string[];
  /** Whether the types in JSDoc comments are checked. */
  checksJSDoc?: boolean;
}

const WORDS = /[\p{ID_Continue}$]+/gu;

const hiddenUse = (meaning: Meaning, position: number): Use => ({
  position,
  meaning,
  role: 'other',
  when: 'conditional',
  isHoisted: true,
  isInMacro: false,
  isHidden: true,
});

/** Returns the words outside a component's scripts. It has `my-button` as well as `my` and `button`. */
export function markupWords(source: string, blocks: Range[]): string[] {
  const markup = [{ end: 0 }, ...blocks].map(({ end }, index) => source.slice(end, blocks[index]?.start)).join(' ');
  return [...(markup.match(WORDS) ?? []), ...(markup.match(/[\w-]+/g) ?? [])];
}

/** Returns a test for the names that a component's markup may read: `<my-button>` reads `MyButton`, and `$a` reads `a`. */
function markupMentions(source: string, blocks: Range[]): (name: string) => boolean {
  const normalised = (word: string): string => word.replace(/[-$]/g, '').toLowerCase();
  const mentioned = new Set(markupWords(source, blocks).map(normalised));
  return (name) => mentioned.has(normalised(name));
}

/** Returns a function that gives the uses of a variable which are no identifiers in the tree. Each is a "maybe". */
function hiddenUsesIn(
  path: string,
  source: string,
  tree: SyntaxTree,
  hasJSX: boolean,
  settings: HiddenUses,
): (name: string, position: number) => Use[] {
  const comments = tree.comments.map(({ value }) => value);
  // /** @jsx h */
  const pragmas = comments.flatMap((comment) => /@jsx(?:Frag)?\s+([\w$]+)/.exec(comment)?.[1] ?? []);
  const factories = hasJSX ? [...settings.jsxFactories, ...pragmas] : [];
  const isInMarkup = isComponentPath(path) ? markupMentions(source, tree.blocks) : () => false;
  // /** @param {Pool} pool */
  const checksJSDoc =
    !tree.isTypeScript && (settings.checksJSDoc || comments.some((each) => each.includes('@ts-check')));
  const jsDocTypes = checksJSDoc ? comments.flatMap((comment) => comment.match(/@\w+\s*\{.*\}/g) ?? []) : [];
  const inJSDoc = new Set(jsDocTypes.join(' ').match(WORDS));
  return (name, position) => [
    ...(factories.includes(name) || isInMarkup(name) ? [hiddenUse('value', position)] : []),
    ...(inJSDoc.has(name) ? [hiddenUse('type', position)] : []),
  ];
}

function requiredSpecifiers(body: Node[], scopes: ScopeAnalysis): ModuleSummary['required'] {
  const calls = requireReferences(scopes).map(({ key, parent }) => (key === 'callee' ? parent?.node : undefined));
  const inCalls = calls.map((call) => (call?.type === 'CallExpression' ? call.arguments[0] : undefined));
  const inImports = body.map((node) =>
    node.type === 'TSImportEqualsDeclaration' ? node.moduleReference?.expression : undefined,
  );
  return [...inImports, ...inCalls].flatMap((node) => {
    const specifier = staticString(node);
    return node && specifier !== undefined ? { specifier, position: rangeOf(node).start } : [];
  });
}

/** Returns the uses of CommonJS's variables. One that the file puts on `globalThis` itself is left out. */
function commonJSGlobalsIn(scopes: ScopeAnalysis): Map<string, Use[]> {
  const globalObjects = ['globalThis', 'global'].flatMap((name) => scopes.globalReferences(name));
  const onGlobalObject = usesOfReferences(globalObjects, scopes).map(({ member }) => member);
  // To read such a variable throws, whatever is then done with it.
  const useOf = (reference: Reference): Use => ({
    ...useAt(reference, reference.meaning),
    role: isTypeofOperand(reference) ? 'test' : 'other',
    member: memberNameOf(reference),
  });
  const names = WRAPPER_VARIABLES.filter((name) => !onGlobalObject.includes(name));
  const uses = new Map(names.map((name) => [name, scopes.globalReferences(name).map(useOf)]));
  // TypeScript's `export = a` is `module.exports = a`.
  const assignment = scopes.program.body.find((node: Node) => node.type === 'TSExportAssignment');
  if (assignment) uses.get('exports')?.push({ ...hiddenUse('value', rangeOf(assignment).start), when: 'always' });
  return new Map([...uses].filter(([, list]) => list.length > 0));
}

function lexicalsIn(body: Node[]): ModuleSummary['lexicals'] {
  const lexicals: ModuleSummary['lexicals'] = new Map();
  for (const statement of body) {
    const node = 'declaration' in statement ? statement.declaration : statement;
    if (node?.type === 'ClassDeclaration') lexicals.set(node.id?.name ?? 'default', 'class');
    if (node?.type !== 'VariableDeclaration' || node.kind === 'var') continue;
    for (const { name } of node.declarations.flatMap(({ id }) => boundIdentifiers(id))) lexicals.set(name, 'variable');
  }
  return lexicals;
}

const hasEffect = (node: Node, source: string): boolean =>
  node.type === 'ExpressionStatement' &&
  !isDirective(node) &&
  !/^(?:jest|vi)\./.test(source.slice(rangeOf(node).start, rangeOf(node).end));

/** Throws if the source cannot be parsed. */
export function summarise(path: string, source: string, settings: HiddenUses): ModuleSummary {
  const tree = parseSource(path, source);
  const { body } = tree.program;
  const scopes = new ScopeAnalysis(tree.program);
  const hiddenUsesOf = hiddenUsesIn(path, source, tree, scopes.hasJSX, settings);
  const requests: ModuleRequest[] = [];
  const details = new Map<number, RequestDetails>();

  const tsDirectives = tree.comments.filter(({ value }) => /@ts-(?:ignore|expect-error)/.test(value));
  // `import source a from` links no names.
  const hasSourcePhase = (node: Node): boolean => 'phase' in node && node.phase === 'source';
  for (const statement of body.filter(isRequestStatement).filter((node) => !hasSourcePhase(node))) {
    const request = requestOfStatement(statement);
    const variables = request.isExport
      ? []
      : [...request.names.map(({ alias }) => alias), request.namespace ?? []].flat();
    const usesOf = (name: string): Use[] => [
      ...usesOfReferences(scopes.topLevelReferences(name), scopes, settings),
      ...hiddenUsesOf(name, request.start),
    ];
    requests.push(request);
    details.set(request.start, {
      uses: new Map(variables.map((name) => [name, usesOf(name)])),
      hasAssertKeyword: Reflect.get(statement, 'extra')?.deprecatedAssertSyntax === true,
      isGuarded: false,
      hasTSDirective: tsDirectives.some(
        ({ end }) => end < request.end && source.slice(end, request.start).trim() === '',
      ),
      hasOnlyTypes: specifiersOf(statement).length > 0 && request.names.length === 0 && request.namespace === undefined,
    });
  }
  for (const call of scopes.importCalls.filter(({ node }) => !hasSourcePhase(node))) {
    const request = requestOfCall(call.node);
    const uses = new Map([['', describeUses(usesOfImportCall(call, scopes), useAt(call, 'value'))]]);
    requests.push(request);
    details.set(request.start, {
      uses,
      hasAssertKeyword: false,
      isGuarded: isGuarded(call),
      hasOnlyTypes: false,
    });
  }

  for (const literal of scopes.typeSpecifiers) requests.push(requestOfType(literal));

  return {
    requests: requests.sort((one, other) => one.start - other.start),
    exports: exportsOfProgram(tree.program, requests, scopes.top),
    details,
    required: requiredSpecifiers(body, scopes),
    commonJSGlobals: commonJSGlobalsIn(scopes),
    hasModuleSyntax: body.some((node) => /^(?:Import|Export)\w*Declaration$/.test(node.type) && !hasTypeModifier(node)),
    hasImportMeta: scopes.importMetas.length > 0,
    lexicals: lexicalsIn(body),
    firstEffect: body.filter((node) => hasEffect(node, source)).map((node) => rangeOf(node).start)[0],
    hasJSX: scopes.hasJSX,
    isTypeScript: tree.isTypeScript,
    blocks: tree.blocks,
  };
}
