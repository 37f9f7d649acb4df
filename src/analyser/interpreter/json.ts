// Turns a required JSON file into abstract values.

import { withoutBOM } from '../../platform/fs/package-json.js';
import { newArray } from '../operations/arrays.js';
import { newLazy } from '../state/lazy.js';
import { COST, machine } from '../state/machine.js';
import { define, newObject } from '../state/objects.js';
import { isPrimitive, UNKNOWN, type Value } from '../state/values.js';

/** Parsed JSON takes up to some tens of bytes for each character. */
const COST_OF_CHARACTER = 1;

/** Converts an array or an object. One that is too large for the budget becomes UNKNOWN. */
function convertContainer(data: object): Value {
  const keys = Object.keys(data);
  if (!machine.budget.canAfford(keys.length * 4 * COST.property)) return UNKNOWN;
  if (Array.isArray(data)) return newArray(data.map(convertData));
  const object = newObject();
  for (const key of keys) define(object, key, convertData(Reflect.get(data, key)));
  return object;
}

/** Converts parsed JSON. The optimistic pass converts each level only when it is needed, as data files can be large. */
function convertData(data: unknown): Value {
  if (isPrimitive(data as Value)) return data as Value;
  return machine.isConservative ? convertContainer(data as object) : newLazy(() => convertContainer(data as object));
}

/** Returns what `require()` gives for a JSON file, or UNKNOWN if the file is too large or not valid. */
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
