// The rare decisions that the kernel leaves to TypeScript, so that they exist once.

/** The end of the regex or HTML comment that starts at `position`, or 0 where an operator stands there. */
export declare function skipAmbiguous(position: i32, open: i32, closed: i32, spanTop: i32): i32;

/** Whether the line feed at `position` stands for U+2028 or U+2029, which a string may hold. */
export declare function isSeparatorAt(position: i32): bool;
