import { relative } from 'node:path';
import { createMigrator, type Migrator } from '../src/migrator/migrator.js';
import type { DumpOptions, WrittenMigration } from '../src/migrator/types.js';
import { BundleError, messageOf } from '../src/support/bundle-error.js';
import type { CommandContext } from './command.js';

export interface WritingFlags {
  namespace?: string;
  formatted?: boolean;
  lineLength?: string;
  checkDatabasePlatform?: boolean;
}

export async function openMigrator(context: CommandContext): Promise<Migrator> {
  return createMigrator(await context.container(), context.key);
}

export function usageError(message: string): BundleError {
  return new BundleError('ARGUMENT_INVALID', message);
}

export function wholeNumber(flag: string, text: string | undefined): number | undefined {
  if (text !== undefined && !/^\d+$/.test(text))
    throw usageError(`${flag} takes a whole number, not "${text}".`);
  return text === undefined ? undefined : Number(text);
}

/** Any of the patterns, each bare or between slashes as Doctrine takes them. */
export function tablePattern(flag: string, patterns: string[]): RegExp | undefined {
  if (patterns.length === 0) return undefined;
  const parts = patterns.map(
    (pattern) =>
      /^([/~#])(?<source>.*)\1(?<flags>i?)$/.exec(pattern)?.groups ?? {
        source: pattern,
        flags: '',
      },
  );
  try {
    return new RegExp(
      parts.map(({ source }) => `(?:${source})`).join('|'),
      parts.some(({ flags }) => flags) ? 'i' : '',
    );
  } catch (error) {
    throw usageError(`${flag} takes a regular expression. ${messageOf(error)}`);
  }
}

export function writingOptions({ args, options }: CommandContext<WritingFlags>): DumpOptions {
  return {
    name: args[0],
    folder: options.namespace,
    lineLength:
      options.formatted === false ? Infinity : wholeNumber('--line-length', options.lineLength),
    checkPlatform: options.checkDatabasePlatform,
  };
}

export function printWritten(
  { output, root }: CommandContext,
  { file, warnings }: WrittenMigration,
): void {
  for (const warning of warnings) output.warn(warning);
  output.line(`Wrote ${output.style('green', relative(root, file))}`);
}
