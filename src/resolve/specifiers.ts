// Tells the kinds of specifier apart.

/** `./a`, `../a`, `.` or `..` */
export const isRelative = (specifier: string): boolean => /^\.\.?(?:\/|$)/.test(specifier);

/** `/app/a.js` or `file:///app/a.js` */
export const isAbsoluteSpecifier = (specifier: string): boolean => /^(?:file:|\/[^/])/.test(specifier);

/** `lodash`, `lodash/get` or `@scope/name` */
export const isBareSpecifier = (specifier: string): boolean => /^(?:@[^/:]+\/)?\w[^:]*$/.test(specifier);

/** `lodash/get` or `@scope/name/sub` */
export const isPackageSubpath = (specifier: string): boolean => /^(?:@[^/:]+\/)?[^@./#:][^/:]*\/./.test(specifier);

/** Returns the `@scope/name` of `@scope/name/sub`. */
export const packageNameIn = (specifier: string): string => /^(?:@[^/]+\/)?[^/]*/.exec(specifier)?.[0] ?? '';
