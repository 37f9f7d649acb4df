// Code of ours as text, for the files that can import nothing of ours. The build makes each text from a source file.

/** Each is one expression, whose value has the exports of its file. */
declare const READER_TEXT: string;
declare const PEERS_TEXT: string;

/** The globals that such code may use. */
const GLOBALS = 'Array,ArrayBuffer,Error,Function,JSON,Map,Math,Number,Object,Reflect,RegExp,Set,Symbol,SyntaxError';

/** An expression that works whatever names the file around it declares. */
export const withOwnGlobals = (expression: string, globalObject = 'globalThis'): string =>
  `(({${GLOBALS}})=>${expression})(${globalObject})`;

/** An expression for the exports of standalone.ts. */
export const readerSource = (globalObject?: string): string => withOwnGlobals(READER_TEXT, globalObject);

/** An expression for the exports of peers.ts. */
export const peersSource = (): string => PEERS_TEXT;
