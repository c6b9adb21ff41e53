const DEEPEST_CAUSE = 5;

/**
 * A copy of an error for a log. Loggers print every property, and those of a failed query hold the
 * user's values.
 */
export function loggable(error: unknown, depth = 0): Error {
  if (!(error instanceof Error)) return new Error(String(error));
  const cause =
    error.cause instanceof Error && depth < DEEPEST_CAUSE
      ? { cause: loggable(error.cause, depth + 1) }
      : undefined;
  const { code } = error as NodeJS.ErrnoException;
  return Object.assign(
    new Error(error.message, cause),
    { name: error.name, stack: error.stack },
    code && { code },
  );
}
