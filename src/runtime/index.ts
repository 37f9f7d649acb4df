// dist/runtime.mjs: what the loader's generated modules import, on the thread where the program runs.

export { provide, want } from './bindings.js';
export { gate } from './gate.js';
