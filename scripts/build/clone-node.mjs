// The build gives meriyah this in place of the global function. meriyah clones only an identifier or a string literal, as
// for the `a` of `import { a }` and of `{ a }`, and with our options those nodes hold no object. Node's own function
// serialises the node, which takes about a twentieth of the time that a module needs to be parsed.
export const structuredClone = (node) => ({ ...node });
