// Models the parts of Node's own modules that build exports objects: EventEmitter and `util.inherits`.

import { EventEmitter } from 'node:events';
import { inherits } from 'node:util';
import { get, has } from '../operations/get.js';
import { forEachTarget, set } from '../operations/set.js';
import { runOrSkip } from '../state/branches.js';
import { escapeIfConservative } from '../state/escape.js';
import { define, setPrototype } from '../state/objects.js';
import { type Model, type ModelTable, UNKNOWN, type Value } from '../state/values.js';

/** Sets the own properties that the EventEmitter constructor sets, such as `_events`. */
export function initialiseEmitter(self: Value): undefined {
  for (const key of Object.keys(new EventEmitter())) set(self, key, UNKNOWN);
}

/** Models `on` and `once`. They call nothing now, except that a `newListener` listener hears of later ones. */
const addListener: Model = ([event, listener], self) => {
  if (typeof event !== 'string' || event === 'newListener') escapeIfConservative(self);
  escapeIfConservative(listener);
  if (has(self, '_events', false) !== true || get(self, '_events') !== UNKNOWN)
    runOrSkip(() => initialiseEmitter(self));
  return self;
};

/** Models `util.inherits(type, base)`. */
const inherit: Model = ([type, base]) => {
  forEachTarget(type, base, (object) => define(object, 'super_', base, false));
  forEachTarget(get(type, 'prototype'), base, (object, isOnly) => setPrototype(object, get(base, 'prototype'), isOnly));
  return undefined;
};

export function nodeModels(): ModelTable {
  const { prototype } = EventEmitter;
  const setMaxListeners: Model = ([count], self) => {
    set(self, '_maxListeners', count);
    return self;
  };
  return [
    [EventEmitter, (_, self) => initialiseEmitter(self)],
    [prototype.on, addListener],
    [prototype.once, addListener],
    [prototype.setMaxListeners, setMaxListeners],
    [inherits, inherit],
  ];
}
