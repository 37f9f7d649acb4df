// The value of a required JSON file.

import { withoutBOM } from '../../platform/fs/packages.js';
import { newArray } from '../operations/arrays.js';
import { newLazy } from '../state/lazy.js';
import { COST, machine } from '../state/machine.js';
import { define, newObject } from '../state/objects.js';
import { isPrimitive, UNKNOWN, type Value } from '../state/values.js';

/** Parsed JSON takes up to some tens of bytes for each character. */
const COST_OF_CHARACTER = 1;

function convertContainer(data: object): Value {
  const keys = Object.keys(data);
  if (!machine.budget.canAfford(keys.length * 4 * COST.property)) return UNKNOWN;
  if (Array.isArray(data)) return newArray(data.map(convertData));
  const object = newObject();
  for (const key of keys) define(object, key, convertData(Reflect.get(data, key)));
  return object;
}

/** The sketch makes each level when it is needed, as data files can be large. */
function convertData(data: unknown): Value {
  if (isPrimitive(data as Value)) return data as Value;
  return machine.isConservative ? convertContainer(data as object) : newLazy(() => convertContainer(data as object));
}

/** A file that is too large, or no JSON, has an unknown value. */
export function jsonValue(source: string): Value {
  if (!machine.budget.trySpend(source.length * COST_OF_CHARACTER)) return UNKNOWN;
  if (machine.isConservative && !machine.budget.canAfford(source.length * 3)) return UNKNOWN;
  let data: unknown;
  try {
    data = JSON.parse(withoutBOM(source));
  } catch {
    return UNKNOWN;
  }
  return convertData(data);
}
