// What an importer does with what it imports, as plain data. usage/ finds it, and every host acts on it.

/**
 * Says what else an importer does with a function, besides calling it. Each needs more of the very value than the last.
 *
 * only      Nothing, or it tests that the function is there.
 * exposed   It passes on the namespace that has the function.
 * passed    It passes the function on, or reads its members.
 * compared  It compares or constructs it.
 */
const CALL_STYLES = ['only', 'exposed', 'passed', 'compared'] as const;
export type CallStyle = (typeof CALL_STYLES)[number];

/** What an importer does with one name. */
export interface NameUsage {
  isCalled: boolean;
  style: CallStyle;
}

export const UNUSED: NameUsage = { isCalled: false, style: 'only' };

export const mergeNameUsages = (usages: NameUsage[]): NameUsage => ({
  isCalled: usages.some(({ isCalled }) => isCalled),
  style: CALL_STYLES.findLast((each) => usages.some(({ style }) => style === each)) ?? 'only',
});

/** Returns undefined for a name that is not called, and so is simply the very value. */
export const callStyleOf = ({ isCalled, style }: NameUsage): CallStyle | undefined => (isCalled ? style : undefined);

/** What an importer does with a namespace, called `ns` here. */
export interface NamespaceUsage {
  /** The statically accessed members: `ns.a`, `ns['a']`, `const { a } = ns`. */
  accessed: Map<string, NameUsage>;
  /** The names whose presence is tested: `'a' in ns`. */
  tested: Set<string>;
  /** Whether its keys may be listed: `Object.keys(ns)`. */
  needsKeys: boolean;
  /** Whether values may be read by keys that the source does not show, here or in code that it is passed to. */
  readsValues: boolean;
  /** Whether this source itself does that: `ns[key]`, `{ ...ns }`. */
  takesValues: boolean;
  /** Whether it may be compared with another importer's namespace, here or in code that it is passed to. */
  exposesIdentity: boolean;
  /** Whether this source itself compares it: `ns === other`. */
  isCompared: boolean;
  /** Whether it takes the default if there is one, as in `ns.default ?? ns`. CommonJS always has one. */
  prefersDefault: boolean;
}

export const emptyNamespaceUsage = (): NamespaceUsage => ({
  accessed: new Map(),
  tested: new Set(),
  needsKeys: false,
  readsValues: false,
  takesValues: false,
  exposesIdentity: false,
  isCompared: false,
  prefersDefault: false,
});

/** After `use(ns)`, code that we cannot see may do anything with the namespace. */
export const PASSED_ON: Partial<NamespaceUsage> = { needsKeys: true, readsValues: true, exposesIdentity: true };

/**
 * Says which importers get `exports.default`.
 *
 * safe       Those that can only throw on `module.exports`, and show no sign of knowing that.
 * auto       Also those that merely read a member which it lacks, or that pass the value on as well.
 * unguarded  Also those that guard their use. This is for a file that was written for bundlers, and never ran in Node.
 */
export type DefaultRule = 'safe' | 'auto' | 'unguarded';

/** The default has to be a function, or a component as in `<A />`, or has to have the member after the dot. */
export type Need = 'function' | 'component' | `.${string}`;

/** What an importer does with its default import. */
export interface DefaultUsage {
  needs: Need[];
  /** These members are read, each in a place that fails anyway if one of the needs after it is not met. */
  reads: [member: string, ...alongside: Need[]][];
}
