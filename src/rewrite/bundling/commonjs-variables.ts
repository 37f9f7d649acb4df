// Finds where the CommonJS in an ES chunk still reads a variable of Node's wrapper, such as `__dirname`.

import type { Reference, ScopeAnalysis } from '../../ast/scopes.js';
import { isTypeofOperand, isWritten } from '../../ast/surroundings.js';

/** One of the files that a chunk was made from. */
export interface ChunkInput {
  /** This is empty for a module that a plugin has made. */
  source: string;
  isCommonJS(): boolean;
}

export interface WrapperVariable {
  name: string;
  /** Whether an ES module of the chunk has the word too. */
  isInESModule: boolean;
}

/** Returns those of some variables that CommonJS in the chunk may read. `inputs` is called only if it has the word. */
export function variablesInUse(source: string, names: string[], inputs: () => ChunkInput[]): WrapperVariable[] {
  // With `globalThis.__dirname = …`, as a banner may have it, the user has seen to that.
  const mentioned = names.filter(
    (name) => source.includes(name) && !source.includes(`.${name} =`) && !source.includes(`.${name}=`),
  );
  const all = mentioned.length > 0 ? inputs() : [];
  return mentioned.flatMap((name) => {
    const formats = new Set(all.filter((input) => input.source.includes(name)).map((input) => input.isCommonJS()));
    return formats.has(true) ? [{ name, isInESModule: formats.has(false) }] : [];
  });
}

/** An ES module may test `typeof __dirname` to learn its format. It has to get the answer that it got without us. */
export const testsFormat = (reference: Reference, { isInESModule }: WrapperVariable): boolean =>
  isInESModule && isTypeofOperand(reference);

/** Returns the places that read a variable, and that are to get its value. */
export const readsOf = (variable: WrapperVariable, scopes: ScopeAnalysis): Reference[] =>
  scopes.globalReferences(variable.name).filter((each) => !isWritten(each) && !testsFormat(each, variable));
