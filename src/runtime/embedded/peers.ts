// A `require` for bundles that run where there is none. It has no `const`, which a bundler cannot lower for ES5.

type Namespace = Record<string, unknown>;

/** What `require` would give for a module. A bundle of CommonJS has all its names on its default. */
export function requiredPeer(peer: Namespace): unknown {
  if ('module.exports' in peer) return peer['module.exports'];
  return Object.keys(peer).every((name) => name === 'default' || name in Object(peer.default)) ? peer.default : peer;
}

export function requireAmong(peers: Record<string, Namespace>): (id: string) => unknown {
  return (id) => {
    if (Object.keys(peers).includes(id)) return requiredPeer(peers[id]);
    throw new Error(`Dynamic require of "${id}" is not supported`);
  };
}
