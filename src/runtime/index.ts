// This becomes dist/runtime.mjs, which facades and gates import. It runs on the program's own thread.

export { noteCommonJSNamespace } from '../platform/node/commonjs-namespaces.js';
export { bind, markEvaluated, throwIfMissing } from './bindings.js';
export { gate } from './gate.js';
