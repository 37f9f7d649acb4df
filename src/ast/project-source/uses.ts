// Describes the uses of a variable for the command. The result is plain data, so the tree need not be kept.

import { type Node, rangeOf } from '../nodes.js';
import type { Meaning, NodePath, Reference, ScopeAnalysis } from '../scopes.js';
import { branchesAround, isGuarded } from '../surroundings.js';
import type { UseKind } from '../usage/use-kinds.js';
import { usesOfExpressions, type ValueUse } from '../usage/value-flow.js';

/** One use of an imported variable, of the result of an `import()`, or of a global. */
export interface Use {
  position: number;
  meaning: Meaning;
  /**
   * call     `a()`, `new a`, `extends a`, `x instanceof a`, or a tag of a template
   * element  `<A />`
   * member   `a.b`, `a['b']` or `const { b } = a`
   * test     `typeof a`
   * other    anything else, such as passing it on
   */
  role: 'call' | 'element' | 'member' | 'test' | 'other';
  member?: string;
  /** Whether that member is in turn called or read from, which throws if it is undefined. */
  isMemberDereferenced?: boolean;
  isMemberCalled?: boolean;
  /** This is set if the value's keys are listed or computed, as in `a[key]`, or if it goes where we cannot follow. */
  takes?: 'keys' | 'whole';
  /**
   * always       It runs whenever the module does.
   * conditional  It stands in a function, a branch or a loop.
   * guarded      It stands in a `try` block, so its failure may be expected.
   */
  when: 'always' | 'conditional' | 'guarded';
  /** Whether it stands in a function declaration, which a module in an import cycle can call before this one has run. */
  isHoisted: boolean;
  /** Whether it stands in a macro such as `defineProps()`, which Vue moves out of reach of the script's variables. */
  isInMacro: boolean;
  isInEnum?: boolean;
  /** Whether it is a type that `emitDecoratorMetadata` turns into a value, if it names a class. */
  isInMetadata?: boolean;
  isInDecorator?: boolean;
  /** Whether it is a type by itself, and not the `a` of `a.B`. */
  isWholeType?: boolean;
  /** Whether the source has no identifier for it, as with a JSX factory or a component's markup. */
  isHidden?: boolean;
}

const ROLES: Partial<Record<UseKind, Use['role']>> = {
  call: 'call',
  construct: 'call',
  element: 'element',
  member: 'member',
  typeof: 'test',
};

const TAKINGS: Partial<Record<UseKind, Use['takes']>> = {
  keys: 'keys',
  values: 'keys',
  escape: 'whole',
  export: 'whole',
};

const VUE_MACROS = new Set(['defineProps', 'defineEmits', 'defineOptions', 'defineModel', 'withDefaults']);

function whenOf(path: NodePath): Use['when'] {
  if (isGuarded(path)) return 'guarded';
  return branchesAround(path).length > 0 ? 'conditional' : 'always';
}

/** Describes an expression by its place alone. */
export function useAt(start: NodePath, meaning: Meaning): Use {
  const position = rangeOf(start.node).start;
  const use: Use = { position, meaning, role: 'other', when: whenOf(start), isHoisted: false, isInMacro: false };
  for (let path = start.parent; path; path = path.parent) {
    const { node, scope } = path;
    use.isHoisted ||= node.type === 'FunctionDeclaration' && scope.parent === undefined;
    use.isInEnum ||= node.type === 'TSEnumMember';
    use.isInDecorator ||= node.type === 'Decorator';
    use.isInMacro ||=
      node.type === 'CallExpression' && node.callee.type === 'Identifier' && VUE_MACROS.has(node.callee.name);
  }
  return use;
}

/** Whether one of a value's uses throws if that is undefined. */
function dereferences(uses: ValueUse[]): boolean {
  const optional = new Set(uses.filter(({ kind }) => kind === 'optional').map(({ path }) => path.node));
  const throws = ({ kind, path, isCertain }: ValueUse): boolean =>
    isCertain && ['call', 'construct', 'member', 'values'].includes(kind) && !optional.has(path.node);
  return uses.some(throws);
}

/** Describes what is done with the value of one expression, for which `base` stands. There is at least one use. */
export function describeUses(uses: ValueUse[], base: Use): Use[] {
  const described = uses.flatMap((use): Use[] => {
    const { kind, path, name, isCertain } = use;
    if (kind === 'optional' || path.parent?.node.type === 'JSXClosingElement') return [];
    const role = ROLES[kind];
    if (!role || !isCertain || (kind === 'call' && !dereferences(uses))) return [{ ...base, takes: TAKINGS[kind] }];
    const place = { ...base, role, position: rangeOf(path.node).start, when: whenOf(path) };
    if (kind !== 'member') return [place];
    const results = use.usesOfResult();
    // `{ a = 1 }` expects that the member may be missing.
    const hasDefault = path.node.type === 'Property' && path.node.value.type === 'AssignmentPattern';
    const isMemberDereferenced = dereferences(results.filter((each) => whenOf(each.path) === place.when));
    const isMemberCalled = isMemberDereferenced && results.some((each) => ROLES[each.kind] === 'call');
    return [
      { ...place, member: name, isMemberDereferenced, isMemberCalled, when: hasDefault ? 'guarded' : place.when },
    ];
  });
  return described.length > 0 ? described : [base];
}

/** These compiler options decide which types become values. */
export interface MetadataOptions {
  emitDecoratorMetadata?: boolean;
  strictNullChecks?: boolean;
}

/** Whether the metadata of a type is that of a class inside it. Of a union, only `A | null` may be an `A`. */
function keepsClass(type: Node, { strictNullChecks }: MetadataOptions): boolean {
  if (type.type !== 'TSUnionType') return /^TS(?:QualifiedName|TypeReference|TypeAnnotation)$/.test(type.type);
  return (
    !strictNullChecks && type.types?.filter((each) => !/^TS(?:Null|Undefined)Keyword$/.test(each.type)).length === 1
  );
}

/** Whether a type stands in a decorated class, where `emitDecoratorMetadata` may turn it into a value. */
function isInMetadata(start: Reference, options: MetadataOptions): boolean {
  if (!options.emitDecoratorMetadata || start.meaning !== 'type') return false;
  const isDecorated = (node: Node): boolean => !!(node as { decorators?: Node[] }).decorators?.length;
  let path: NodePath = start;
  while (path.parent && keepsClass(path.parent.node, options)) path = path.parent;
  if (path.node.type !== 'TSTypeAnnotation') return false;
  while (path.parent && path.parent.node.type !== 'ClassBody' && path.key !== 'body') path = path.parent;
  const { node: member, parent: body } = path;
  if (body?.node.type !== 'ClassBody') return false;
  const isConstructor = member.type === 'MethodDefinition' && member.kind === 'constructor';
  const parameters = member.type === 'MethodDefinition' ? member.value.params : [];
  return [member, ...parameters].some(isDecorated) || (isConstructor && isDecorated(body.parent?.node as Node));
}

export function usesOfReferences(references: Reference[], scopes: ScopeAnalysis, options: MetadataOptions = {}): Use[] {
  return references.flatMap((reference) => {
    const base = useAt(reference, reference.meaning);
    if (base.meaning === 'type' && reference.key !== 'left' && reference.key !== 'object') base.isWholeType = true;
    if (isInMetadata(reference, options)) return [{ ...base, meaning: 'either', when: 'always', isInMetadata: true }];
    if (base.meaning === 'either') return [{ ...base, takes: 'whole' }];
    return base.meaning === 'value' ? describeUses(usesOfExpressions([reference], scopes), base) : [base];
  });
}
