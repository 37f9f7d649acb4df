// This becomes dist/runtime.mjs, which facades and gates import. It runs on the program's own thread.

export { bind, markEvaluated } from './bindings.js';
export { gate } from './gate.js';
