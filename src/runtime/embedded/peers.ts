// Gives a `require` to bundles that run where there is none. The build turns this file into one expression that they
// embed. It has no `const`, which a bundler cannot lower for ES5.

type Namespace = Record<string, unknown>;

/** Returns what `require()` would for an imported module. A bundle of CommonJS has all its names on its default. */
export function requiredPeer(peer: Namespace): unknown {
  if ('module.exports' in peer) return peer['module.exports'];
  return Object.keys(peer).every((name) => name === 'default' || name in Object(peer.default)) ? peer.default : peer;
}

/** Returns a `require` that knows just these modules, by their specifiers. */
export function requireAmong(peers: Record<string, Namespace>): (id: string) => unknown {
  return (id) => {
    if (Object.keys(peers).includes(id)) return requiredPeer(peers[id]);
    throw new Error(`Dynamic require of "${id}" is not supported`);
  };
}
