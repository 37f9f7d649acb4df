// Gives code of ours as source, for files that can import nothing of ours. The build makes it from src/runtime/embedded/.

/** The build defines each as one expression, whose value has the exports of its file. */
declare const READER_TEXT: string;
declare const DEFAULT_TEXT: string;
declare const MARKERS_TEXT: string;
declare const PEERS_TEXT: string;

/** Embedded code may use these globals. */
const GLOBALS =
  'Array,ArrayBuffer,Error,Function,JSON,Map,Math,Number,Object,Proxy,Reflect,RegExp,Set,Symbol,SyntaxError,WeakMap';

/** This expression gives the global object, also in a file that declares a `globalThis` of its own, as a polyfill does. */
export const GLOBAL_OBJECT = '(function(){try{if(globalThis.Object)return globalThis}catch(error){}return global})()';

/** Returns an expression for the exports of reader.ts. It works even in a file that declares its own `Map` or `Object`. */
export const readerSource = (): string => `(({${GLOBALS}})=>${READER_TEXT})(${GLOBAL_OBJECT})`;

/** Returns an expression for the exports of default.ts. */
export const defaultPickerSource = (): string => DEFAULT_TEXT;

/** Returns an expression for the exports of peers.ts. */
export const peersSource = (): string => PEERS_TEXT;

/** Returns an expression for the exports of markers.ts. */
export const markersSource = (): string => MARKERS_TEXT;
