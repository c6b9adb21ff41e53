import { relative } from 'node:path';
import { createMigrator, type Migrator } from '../src/migrator/migrator.js';
import { readMigratorSettings } from '../src/migrator/settings.js';
import type { DumpOptions, WrittenMigration } from '../src/migrator/types.js';
import { BundleError, messageOf } from '../src/support/bundle-error.js';
import type { CommandContext } from './command.js';
import { nameDatabase } from './name-database.js';

const DELIMITED = /^([/~#])(?<source>.*)\1(?<flags>i?)$/;

export interface WritingFlags {
  namespace?: string;
  formatted?: boolean;
  lineLength?: string;
  checkDatabasePlatform?: boolean;
}

export async function openMigrator(context: CommandContext): Promise<Migrator> {
  return createMigrator(await context.container(), context.key);
}

/** For a command that changes the database, which is named first. */
export async function openNamedMigrator(
  context: CommandContext,
): Promise<{ migrator: Migrator; database: string }> {
  const { managerKey } = await readMigratorSettings(await context.container(), context.key);
  const database = await nameDatabase(context, managerKey);
  return { migrator: await openMigrator(context), database };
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
  const parts = patterns.map((source) => DELIMITED.exec(source)?.groups ?? { source, flags: '' });
  const alternatives = parts.map(({ source }) => `(?:${source})`);
  const ignoresCase = parts.some(({ flags }) => flags);
  try {
    return new RegExp(alternatives.join('|'), ignoresCase ? 'i' : '');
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
