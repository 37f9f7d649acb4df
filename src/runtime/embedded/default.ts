// The build turns this file into one expression, for the shims that pick a default inside a bundle.

export { defaultFor } from '../values/default-interop.js';
