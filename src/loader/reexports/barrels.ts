// The names that we add to a barrel: an ES module that has CommonJS behind `export *`.
//
// A barrel's names are settled when it is first linked. So its `export *` of CommonJS adds what the import that
// brought the barrel in asks for, and a later importer that asks for more gets a facade over the barrel. No name is
// added that another `export *` provides: both would become ambiguous.

import { emptyUsage, type ImportUsage, wholeNamespaceUsage } from '../../plan/import-usage.js';
import { asksForNames, isWorthTrying, needsList, readingInBraces } from '../../plan/plan.js';
import { NEVER_LISTED } from '../../platform/syntax/names.js';
import type { ReadMode } from '../../runtime/read-export.js';
import { type Additions, add, additionOf } from '../facades/additions.js';
import type { Edge, GraphNode } from '../graph/module-graph.js';
import { importSiteOf, type ModuleInfoCache } from '../graph/module-info.js';
import type { NameTest, Provider, Resolving, StarExports } from './star-exports.js';

/** A barrel, and what one import asks of it. An entry point or a required module has no such import. */
interface Level {
  barrel: GraphNode;
  usage: ImportUsage;
  edge?: Edge;
}

/** For each name, the first of some modules that lists it. */
function listersAmong(sources: Provider[], isWhole: boolean): Map<string, Provider> {
  const listers = new Map<string, Provider>();
  for (const source of sources) {
    for (const { name } of source[1].exportList(isWhole).names) if (!listers.has(name)) listers.set(name, source);
  }
  return listers;
}

export class Barrels {
  private readonly modules: ModuleInfoCache;
  private readonly stars: StarExports;

  constructor(modules: ModuleInfoCache, stars: StarExports) {
    this.modules = modules;
    this.stars = stars;
  }

  /** What an import asks of a barrel. A tool that loads it without knowing it may read any name, as Vitest does. */
  usageOf(edge: Edge): ImportUsage {
    const { usage } = this.modules.evidenceOf(edge);
    return usage.isPluginLoad ? { ...usage, needsKeys: true, exposesIdentity: true } : usage;
  }

  private firstLevel(barrel: GraphNode): Level {
    const { origin } = barrel;
    if (typeof origin === 'object') return { barrel, usage: this.usageOf(origin), edge: origin };
    return { barrel, usage: origin === 'entry' ? emptyUsage() : wholeNamespaceUsage() };
  }

  /** A barrel with the import that brought it in, and on upwards for as long as that is `export *`. */
  private levelsFrom(barrel: GraphNode): Level[] {
    const levels = [this.firstLevel(barrel)];
    for (const { usage, edge } of levels) {
      if (usage.star && edge && !levels.some((level) => level.barrel === edge.parent))
        levels.push(this.firstLevel(edge.parent));
    }
    return levels;
  }

  /** The names that a barrel has without us, or that it is never given. */
  private *settledNames(barrel: GraphNode): Resolving<NameTest> {
    const own = this.stars.ownNames(barrel);
    const isPassedOn = this.stars.passedOn(yield* this.stars.survey(barrel));
    return (name) => NEVER_LISTED.has(name) || !!own?.has(name) || isPassedOn(name);
  }

  /** The names that one import needs of a barrel, beyond those that plain Node gives it. */
  *additionsFor({ barrel, usage, edge }: Level): Resolving<Additions> {
    const additions: Additions = new Map();
    if (!asksForNames(usage)) return additions;
    const isSettled = yield* this.settledNames(barrel);
    const all = this.stars.sourcesAmong((yield* this.stars.survey(barrel)).commonJS);
    const importSite = edge && { ...importSiteOf(edge), isBarrel: true };
    const want = (name: string, reading: ReadMode, sources: Provider[]): void => {
      if (sources.length > 0 && !isSettled(name)) add(additions, name, additionOf(name, reading, sources, importSite));
    };
    const named = [...usage.named].filter(([name]) => !isSettled(name));
    const isListed = needsList(usage, isSettled);
    // A name in braces takes no analysis where only one module can have it.
    const listers = listersAmong(isListed || (named.length > 0 && all.length > 1) ? all : [], usage.needsKeys);

    if (isListed) {
      for (const [name, lister] of listers) want(name, usage.readsValues ? 'spread' : 'listed', [lister]);
      for (const name of usage.accessed) {
        const lister = listers.get(name);
        want(name, 'spelled', lister ? [lister] : all.filter(([, offer]) => isWorthTrying(name, usage, offer)));
      }
    }
    for (const [name, mustExist] of named) {
      const lister = listers.get(name);
      const sources = lister ? [lister] : all;
      const mayBeUnset = !mustExist || sources.some(([, offer]) => offer.isInSource(name));
      want(name, readingInBraces(!mayBeUnset, this.modules.settings.options), sources);
    }
    return additions;
  }

  /** What a barrel has been given for the import that brought it in, if that import can show its identity. */
  *shownAdditions(barrel: GraphNode): Resolving<Additions | undefined> {
    const level = this.firstLevel(barrel);
    return level.usage.exposesIdentity ? yield* this.additionsFor(level) : undefined;
  }

  /** The names that any Node may get through a barrel's `export *`, from other CommonJS than one module. */
  private *passedOnBeside(barrel: GraphNode, aside: GraphNode): Resolving<NameTest> {
    const survey = yield* this.stars.survey(barrel);
    const commonJS = survey.commonJS.filter((node) => node !== aside);
    const isPassedOn = this.stars.passedOn({ ...survey, commonJS });
    const doubtful = new Set(this.stars.sourcesAmong(commonJS).flatMap(([, offer]) => offer.versionDependentNames()));
    return (name) => isPassedOn(name) || doubtful.has(name);
  }

  /** The names that would become ambiguous, in its barrel or one above, if they came through one `export *`. */
  *takenBeside(star: Edge): Resolving<NameTest> {
    const tests: NameTest[] = [];
    // In a circle of `export *`, a name of one barrel reaches the importers of all.
    for (const member of yield* this.stars.circleOf(star.parent)) {
      const shadowing: string[] = [];
      for (const { barrel } of this.levelsFrom(member)) {
        shadowing.push(...(this.stars.ownNames(barrel) ?? []));
        const shadowed = new Set(shadowing);
        const isPassedOn = yield* this.passedOnBeside(barrel, star.target);
        tests.push((name) => !shadowed.has(name) && isPassedOn(name));
      }
    }
    return (name) => name !== 'default' && tests.some((isTaken) => isTaken(name));
  }

  /** All that the importers above an `export *` need of its barrel. */
  private *neededAbove(star: Edge): Resolving<Additions> {
    const needed: Additions = new Map();
    for (const level of this.levelsFrom(star.parent)) {
      for (const [name, addition] of yield* this.additionsFor(level)) add(needed, name, addition);
    }
    return needed;
  }

  /** Adds what has to come through one `export *`, and drops all that would become ambiguous. */
  *passOn(star: Edge, additions: Additions): Resolving<void> {
    const behind = this.modules.isCommonJS(star) ? [star.target] : (yield* this.stars.survey(star.target)).commonJS;
    const urls = new Set(behind.map(({ url }) => url));
    for (const [name, addition] of yield* this.neededAbove(star)) {
      if (urls.has(addition.sources[0])) add(additions, name, addition);
    }
    if (additions.size === 0) return;
    const isTaken = yield* this.takenBeside(star);
    for (const name of additions.keys()) if (isTaken(name)) additions.delete(name);
  }

  /** At least every name that a barrel is given for the imports that brought in it and the barrels below it. */
  private *namesMaybeAdded(barrel: GraphNode): Resolving<string[]> {
    const { barrels, commonJS } = yield* this.stars.survey(barrel);
    const usages = barrels.flatMap((each) => [
      ...this.levelsFrom(each).map(({ usage }) => usage),
      ...this.stars
        .specifiersIn(each)
        .flatMap((specifier) => each.edges?.get(specifier) ?? [])
        .map((star) => this.usageOf(star)),
    ]);
    const isSettled = yield* this.settledNames(barrel);
    const isListed = usages.some((usage) => needsList(usage, isSettled));
    const listed = isListed
      ? listersAmong(
          this.stars.sourcesAmong(commonJS),
          usages.some(({ needsKeys }) => needsKeys),
        ).keys()
      : [];
    const asked = usages.flatMap((usage) => [...usage.named.keys(), ...usage.accessed]);
    return [...asked, ...listed].filter((name) => !isSettled(name));
  }

  /** Whether a barrel that was linked for another importer may have a name that comes another way beside this `export *`. */
  *mayClash(star: Edge, additions: Additions): Resolving<boolean> {
    // The barrels of a circle are linked together, each with all the others in mind.
    if ((yield* this.stars.circleOf(star.parent)).includes(star.target)) return false;
    const names = (yield* this.namesMaybeAdded(star.target)).filter((name) => !additions.has(name));
    if (names.length === 0) return false;
    const isTaken = yield* this.takenBeside(star);
    const needed = yield* this.neededAbove(star);
    return names.some((name) => isTaken(name) || needed.has(name));
  }
}
