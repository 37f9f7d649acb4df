// Bounds the work of a backtracking search, so that a pattern such as `/^(a+)+$/` never runs on a long string.

/** Parses a pattern. Each method returns the most paths that a backtracking match can try through the part it reads. */
class PathCounter {
  private readonly pattern: string;
  private readonly subjectLength: number;
  private at = 0;

  constructor(pattern: string, subjectLength: number) {
    this.pattern = pattern;
    this.subjectLength = subjectLength;
  }

  /** Reads `a|b`, up to a closing parenthesis or the end. */
  alternatives(): number {
    let paths = this.sequence();
    while (this.take('|')) paths += this.sequence();
    return paths;
  }

  private take(character: string): boolean {
    const isThere = this.pattern[this.at] === character;
    if (isThere) this.at++;
    return isThere;
  }

  private sequence(): number {
    let paths = 1;
    while (this.at < this.pattern.length && !'|)'.includes(this.pattern[this.at])) paths *= this.repeated(this.atom());
    return paths;
  }

  private atom(): number {
    const character = this.pattern[this.at++];
    if (character === '(') {
      // What follows `(?`, such as `:` or `<name>`, counts as plain characters.
      this.take('?');
      const paths = this.alternatives();
      this.take(')');
      return paths;
    }
    if (character === '[') {
      while (this.at < this.pattern.length && !this.take(']')) this.at += this.pattern[this.at] === '\\' ? 2 : 1;
    } else if (character === '\\') {
      // A backreference such as `\1` compares a stretch of the subject.
      return '123456789k'.includes(this.pattern[this.at++]) ? this.subjectLength + 1 : 1;
    }
    return 1;
  }

  /** Reads a quantifier such as `*` or `{2,5}`, and returns the fewest and the most repeats that it allows. */
  private bounds(): [number, number] | undefined {
    if (this.take('*')) return [0, Number.POSITIVE_INFINITY];
    if (this.take('+')) return [1, Number.POSITIVE_INFINITY];
    if (this.take('?')) return [0, 1];
    const end = this.pattern[this.at] === '{' ? this.pattern.indexOf('}', this.at) : -1;
    if (end < 0) return undefined;
    const [least, most = least] = this.pattern.slice(this.at + 1, end).split(',');
    if (least === '' || Number.isNaN(Number(least) + Number(most))) return undefined;
    this.at = end + 1;
    return [Number(least), most === '' ? Number.POSITIVE_INFINITY : Number(most)];
  }

  private repeated(pathsOfOne: number): number {
    const bounds = this.bounds();
    if (!bounds) return pathsOfOne;
    this.take('?');
    // Past the minimum, each repeat has to consume a character of the subject.
    const repeats = Math.min(bounds[1], bounds[0] + this.subjectLength);
    return (repeats + 1) * pathsOfOne ** repeats;
  }
}

const MAX_PATTERN_LENGTH = 2000;
const COMPARISONS_PER_UNIT = 64;

/** Returns the most that one search can cost, in budget units. The result may be infinite. */
export function costOfSearch(pattern: string, flags: string, subjectLength: number): number {
  // With the flag v, a class can hold strings and other classes.
  if (pattern.length > MAX_PATTERN_LENGTH || flags.includes('v')) return Number.POSITIVE_INFINITY;
  const paths = new PathCounter(pattern, subjectLength).alternatives();
  return 20 + pattern.length * 4 + Math.ceil((paths * (subjectLength + 1) * pattern.length) / COMPARISONS_PER_UNIT);
}
