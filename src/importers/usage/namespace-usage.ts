// Follows a namespace from its `import * as` or `import()` through the importer's text, and notes what is done with it.
// Wherever the text does not show where it goes, it counts as passed on.

import { withTape } from '../../lexer/lex.js';
import {
  emptyNamespaceUsage,
  type ModuleRequest,
  type NamespaceUsage,
  PASSED_ON,
  takesNamespace,
} from '../statements/requests.js';
import {
  ASSIGNMENTS,
  endsExpression,
  endsStatement,
  type FunctionSyntax,
  firstOfExpression,
  functionAround,
  functionWith,
  isClassBody,
  isSuffix,
  lastOfExpression,
  startsStatement,
  statementHead,
} from './syntax.js';
import { MEMBER, programOnTape, type Token } from './token-tree.js';
import { type Variable, Variables } from './variables.js';

const LISTED = { needsKeys: true };
const READ_WHOLE = { needsKeys: true, readsValues: true };
const COMPARED = { needsKeys: true, exposesIdentity: true, isCompared: true };

const KNOWN_CALLS = new Map<string, Partial<NamespaceUsage>>([
  ['Object.keys', LISTED],
  ['Object.getOwnPropertyNames', LISTED],
  ['Reflect.ownKeys', LISTED],
  ['Object.values', READ_WHOLE],
  ['Object.entries', READ_WHOLE],
  ['Object.is', COMPARED],
]);
const KEY_TESTS = new Set(['Object.hasOwn', 'Reflect.has', 'Object.prototype.hasOwnProperty.call']);

const kinds = (...list: string[]): Set<string | undefined> => new Set(list);
const EQUALITY = kinds('===', '!==', '==', '!=');
const NOTHING = kinds('null', 'undefined', 'void');
const IGNORING_PREFIXES = kinds('!', 'typeof', 'void');
const CHOICES = kinds('&&', '||', '??', '?', ':');

/** What holds the namespace, outermost first: a promise, a function that returns it, or an array at an index. */
type Wrapping = ('promise' | 'function' | number)[];

/** Deeper than this, a function returns itself. */
const MAX_WRAPPING = 6;

const awaited = (wrapping: Wrapping): Wrapping => (wrapping[0] === 'promise' ? wrapping.slice(1) : wrapping);

/** The name that `['a']` or the one token of an item stands for. */
const constantOf = (tokens: Token[] | undefined): string | undefined =>
  tokens?.length === 1 && !tokens[0].isWord ? tokens[0].name : undefined;

/** `Object.keys` and its first token, from the arguments of a call. */
function calleeOf(call: Token): [path: string, first: Token] {
  let first = call.previous as Token;
  let path = first.name ?? '';
  while (first.kind === MEMBER && first.previous?.previous) {
    first = first.previous.previous;
    path = `${first.name}.${path}`;
  }
  return [path, first];
}

const isWholeItem = (first: Token, last: Token): boolean =>
  (!first.previous || first.previous.kind === ',') && (!last.next || last.next.kind === ',');

class Trace {
  readonly use = emptyNamespaceUsage();
  private readonly variables: Variables;
  private readonly followed = new Map<Variable, Set<string>>();

  constructor(variables: Variables) {
    this.variables = variables;
  }

  note(use: Partial<NamespaceUsage>): void {
    Object.assign(this.use, use);
  }

  /** Follows the value of the expression from `first` to `last`. */
  follow(first: Token, last: Token, wrapping: Wrapping): void {
    const { previous: before, parent } = first;
    const after = last.next;
    if (wrapping.length > MAX_WRAPPING) this.note(PASSED_ON);
    else if (after && this.isAccess(after)) this.followAccess(first, after, wrapping);
    else if (before?.kind === 'await') this.follow(before, last, awaited(wrapping));
    else if (IGNORING_PREFIXES.has(before?.kind)) return;
    else if (EQUALITY.has(before?.kind)) this.compare(before?.previous);
    else if (EQUALITY.has(after?.kind)) this.compare(after?.next);
    else if (before?.kind === 'in') this.testKey(before.previous ? [before.previous] : []);
    else if (after?.kind === '&&' || after?.kind === '?') return;
    else if (CHOICES.has(before?.kind) || CHOICES.has(after?.kind)) this.followChoice(first, last, wrapping);
    else if (!endsExpression(last)) this.note(PASSED_ON);
    else if (parent?.kind === '(' && isWholeItem(first, last)) this.followParenthesis(parent, first, wrapping);
    else if (parent?.kind === '[' && isWholeItem(first, last)) this.followElement(parent, first, wrapping);
    else this.followWholeExpression(first, last, wrapping);
  }

  private followWholeExpression(first: Token, last: Token, wrapping: Wrapping): void {
    const before = first.previous;
    // A lone word in braces is a property: { ns }
    const isDropped = (first !== last || !first.isWord) && startsStatement(first) && endsStatement(last);
    if (before?.previous && ASSIGNMENTS.has(before.kind)) this.followAssignment(before.previous, last, wrapping);
    else if (before?.kind === '=>') this.followResult(functionWith(before.previous), wrapping);
    else if (before?.kind === 'return') this.followResult(functionAround(before), wrapping);
    else if (before?.kind === '...' && wrapping.length === 0) this.note(READ_WHOLE);
    else if (!isDropped) this.note(PASSED_ON);
  }

  private isAccess(after: Token): boolean {
    return after.kind === '.' || after.kind === '?.' || ((after.kind === '[' || after.kind === '(') && isSuffix(after));
  }

  /** `value.a`, `value[a]` and `value(…)`, each with or without `?.` */
  private followAccess(first: Token, after: Token, wrapping: Wrapping): void {
    const access = (after.kind === '.' || after.kind === '?.' ? after.next : after) ?? after;
    const name = access.kind === '[' ? constantOf(access.children) : access.name;
    const [outermost, ...inner] = wrapping;
    const call = access.next?.kind === '(' ? access.next : undefined;
    // A namespace cannot be called, so `ns(…)` is a method of that name.
    if (outermost === undefined && access.kind !== '(') this.readKey(name);
    else if (outermost === 'function' && access.kind === '(') this.follow(first, access, inner);
    else if (outermost === 'promise' && call && name === 'then') this.followCallback(call.items[0], inner);
    else if (outermost === 'promise' && call && (name === 'catch' || name === 'finally'))
      this.follow(first, call, wrapping);
    else if (outermost !== undefined) this.note(PASSED_ON);
  }

  private readKey(name: string | undefined): void {
    if (name === undefined) this.note(READ_WHOLE);
    else this.use.accessed.add(name);
  }

  private testKey(key: Token[] | undefined): void {
    const name = constantOf(key);
    if (name === undefined) this.note(LISTED);
    else this.use.tested.add(name);
  }

  private compare(other: Token | undefined): void {
    if (!NOTHING.has(other?.kind)) this.note(COMPARED);
  }

  /** `test ? value : other`, `other || value` and their kin have the value too. */
  private followChoice(first: Token, last: Token, wrapping: Wrapping): void {
    const start = firstOfExpression(first);
    const end = lastOfExpression(last);
    if (!start || (start === first && end === last)) this.note(PASSED_ON);
    else this.follow(start, end, wrapping);
  }

  private followParenthesis(group: Token, first: Token, wrapping: Wrapping): void {
    // A parameter's default has been bound already.
    if (statementHead(group) || functionWith(group)) return;
    if (!isSuffix(group)) {
      this.follow(group, group, wrapping);
      return;
    }
    const [callee, start] = calleeOf(group);
    const [outermost, ...inner] = wrapping;
    if (callee === 'Promise.all' && typeof outermost === 'number')
      this.follow(start, group, ['promise', outermost, ...awaited(inner)]);
    else if (outermost !== undefined) this.note(PASSED_ON);
    else if (KEY_TESTS.has(callee) && !first.previous) this.testKey(group.items[1]);
    else this.note(KNOWN_CALLS.get(callee) ?? PASSED_ON);
  }

  private followElement(array: Token, first: Token, wrapping: Wrapping): void {
    const { items } = array;
    const index = items.findIndex(([start]) => start === first);
    const hasSpreadBefore = items.slice(0, index).some(([start]) => start?.kind === '...');
    if (isSuffix(array) || hasSpreadBefore) this.note(PASSED_ON);
    else this.follow(array, array, [index, ...wrapping]);
  }

  private followAssignment(target: Token, last: Token, wrapping: Wrapping): void {
    if (target.kind === MEMBER || (target.kind === '[' && isSuffix(target)) || isClassBody(target.parent)) {
      this.note(PASSED_ON);
      return;
    }
    this.bind(target, wrapping);
    // Outside a declaration or a pattern, the assignment has a value too: return cached ??= import('a')
    const before = target.previous?.kind;
    const isDeclarator = before === 'const' || before === 'let' || before === 'var';
    const isListed = before === ',' && target.parent?.kind !== '(' && target.parent?.kind !== '[';
    if (!isDeclarator && !isListed) this.follow(target, last, wrapping);
  }

  /** The value is what a function returns. */
  private followResult(owner: FunctionSyntax | undefined, wrapping: Wrapping): void {
    if (!owner?.isPlain) {
      this.note(PASSED_ON);
      return;
    }
    const result: Wrapping = owner.isAsync ? ['function', 'promise', ...awaited(wrapping)] : ['function', ...wrapping];
    if (owner.name) this.bind(owner.name, result);
    if (!owner.name || !startsStatement(owner.first)) this.follow(owner.first, owner.last, result);
  }

  /** The value is the first argument of the function that these tokens are. */
  private followCallback(tokens: Token[], wrapping: Wrapping): void {
    const callback = tokens.slice(0, 4).map(functionWith).find(Boolean);
    if (!callback || callback.first !== tokens[0] || callback.last !== tokens.at(-1)) {
      this.note(PASSED_ON);
      return;
    }
    const { parameters } = callback;
    const parameter = parameters.kind === '(' ? parameters.children.at(0) : parameters;
    if (parameter) this.bind(parameter, wrapping);
  }

  /** The value is put into a variable, or taken apart by a pattern. */
  private bind(target: Token, wrapping: Wrapping): void {
    const [outermost, ...inner] = wrapping;
    if (target.isWord) this.followVariable(this.variables.variableAt(target), wrapping);
    else if (target.kind === '{' && outermost === undefined) {
      for (const [key] of target.items) if (key) this.readKey(key.kind === '[' ? constantOf(key.children) : key.name);
    } else if (target.kind === '[' && typeof outermost === 'number') {
      const elements = target.items.map(([start]): Token | undefined => start);
      const element = elements.slice(0, outermost).find((start) => start?.kind === '...') ?? elements[outermost];
      if (element) this.bind(element, inner);
    } else this.note(PASSED_ON);
  }

  private followVariable(variable: Variable | undefined, wrapping: Wrapping): void {
    if (!variable || variable.isExported) this.note(PASSED_ON);
    if (!variable) return;
    const wrappings = this.followed.get(variable) ?? new Set();
    if (wrappings.has(String(wrapping))) return;
    this.followed.set(variable, wrappings.add(String(wrapping)));
    for (const read of variable.reads) this.follow(read, read, wrapping);
  }
}

/** The reads of an imported variable, other than in the statements that import. */
export const readsOutside = (requests: ModuleRequest[], variables: Variables, name: string): Token[] =>
  variables
    .readsOfImport(name)
    .filter(
      (read) => !requests.some(({ isDynamic, start, end }) => !isDynamic && start <= read.start && read.start < end),
    );

function namespaceUsageOf(
  request: ModuleRequest,
  requests: ModuleRequest[],
  program: Token,
  variables: Variables,
): NamespaceUsage {
  const trace = new Trace(variables);
  if (request.isDynamic) {
    const keyword = program.tokenAt(request.start);
    // `import.defer(…)` has no call here, and stays as it is.
    if (keyword.next?.kind === '(') trace.follow(keyword, keyword.next, ['promise']);
  } else if (request.isExport) trace.note(PASSED_ON);
  else {
    for (const read of readsOutside(requests, variables, request.namespace as string)) trace.follow(read, read, []);
  }
  return trace.use;
}

/** What a text does with the namespace of each of its requests. Throws where it cannot be lexed. */
export function namespaceUses(text: string, requests: ModuleRequest[]): Map<ModuleRequest, NamespaceUsage> {
  return withTape(text, () => {
    const program = programOnTape();
    const variables = new Variables(program);
    return new Map(
      requests
        .filter(takesNamespace)
        .map((request) => [request, namespaceUsageOf(request, requests, program, variables)]),
    );
  });
}

/** Those of some imported variables that the text reads. Throws where it cannot be lexed. */
export function readVariables(text: string, requests: ModuleRequest[], names: string[]): string[] {
  return withTape(text, () => {
    const variables = new Variables(programOnTape());
    return names.filter((name) => readsOutside(requests, variables, name).length > 0);
  });
}
