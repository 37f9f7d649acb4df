// Lets one piece of code resolve specifiers through any host, whether that answers at once or with a promise.

/** What a resolve hook answers. */
export interface Resolved {
  url: string;
  format?: string | null;
  importAttributes?: Record<string, string | undefined>;
}

/**
 * A generator that needs specifiers resolved on its way to a result. It asks like this, and gets undefined if the
 * specifier leads nowhere:
 *
 *   const resolved = yield ['./a.js', parentURL];
 */
export type Resolving<Result> = Generator<[specifier: string, parentURL: string], Result, Resolved | undefined>;

/** Runs such a generator to its end. Where `resolve` throws, the host will meet that error itself if it matters. */
export function runResolving<Result>(
  work: Resolving<Result>,
  resolve: (specifier: string, parentURL: string) => Resolved | undefined,
): Result {
  let step = work.next();
  while (!step.done) {
    let resolved: Resolved | undefined;
    try {
      resolved = resolve(...step.value);
    } catch {
      resolved = undefined;
    }
    step = work.next(resolved);
  }
  return step.value;
}

/** The same, for a host that answers with a promise. */
export async function runResolvingAsync<Result>(
  work: Pick<Resolving<Result>, 'next'>,
  resolve: (specifier: string, parentURL: string) => Promise<Resolved>,
): Promise<Result> {
  let step = work.next();
  while (!step.done) step = work.next(await resolve(...step.value).catch(() => undefined));
  return step.value;
}
