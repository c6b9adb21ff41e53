import { BundleError, causesOf, messageOf } from '../src/support/bundle-error.js';
import type { Output } from './output.js';

/** Prints an error in a few lines and gives the exit code. Never its properties: a failed query's hold the user's values. */
export function reportError(error: unknown, output: Output, verbose: boolean): number {
  const known = error instanceof BundleError;
  const code = known
    ? error.code
    : ((error as NodeJS.ErrnoException | undefined)?.code ?? 'UNEXPECTED');
  output.failure({ code, message: messageOf(error) });
  if (verbose)
    output.note(
      causesOf(error)
        .map(({ stack }) => String(stack))
        .join('\nCaused by: '),
    );
  else if (!known && code === 'UNEXPECTED') output.note('Run with -v to see where it happened.');
  return known ? error.exitCode : 1;
}
