import { BundleError, causesOf, messageOf } from '../src/support/bundle-error.js';
import type { Output } from './output.js';

/**
 * Prints an error in a few lines and gives the exit code.
 * It never prints the error's properties: those of a failed query hold the user's values.
 */
export function reportError(error: unknown, output: Output, verbose: boolean): number {
  const known = error instanceof BundleError;
  const code = (error as NodeJS.ErrnoException | undefined)?.code ?? 'UNEXPECTED';
  output.failure({ code, message: messageOf(error) });
  if (verbose) {
    const stacks = causesOf(error).map(({ stack }) => String(stack));
    output.note(stacks.join('\nCaused by: '));
  } else if (!known && code === 'UNEXPECTED') {
    output.note('Run with -v to see where it happened.');
  }
  return known ? error.exitCode : 1;
}
