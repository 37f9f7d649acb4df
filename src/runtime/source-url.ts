/** This ends each module that we make up. It keeps the module out of coverage reports, and names its stack frames. */
export const SOURCE_URL_COMMENT = '\n//# sourceURL=cjs-named:facade';
