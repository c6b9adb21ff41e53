import { basename, dirname, join, resolve } from 'node:path';
import {
  titleOf,
  writeNewFile,
  type Language,
} from '../../../src/migrator/generating/write-file.js';
import type { MigrationWriter } from '../../../src/migrator/types.js';
import type { CommandContext } from '../../command.js';
import { usageError, wholeNumber } from '../../migration-options.js';

export interface FileFlags {
  outputJs?: boolean;
  esm?: boolean;
  timestamp?: string;
  dryrun?: boolean;
}

const TIMESTAMP_DIGITS = 13;

/** Writes `src/migrations/AddX` as TypeORM does: to src/migrations/<timestamp>-AddX.ts. */
export function writerFor(context: CommandContext<FileFlags>): MigrationWriter {
  const { args, options, output } = context;
  const path = resolve(context.startedIn, args[0] ?? '');
  const title = titleOf(basename(path));
  const chosen = wholeNumber('--timestamp', options.timestamp) || undefined;
  if (chosen !== undefined && String(chosen).length !== TIMESTAMP_DIGITS)
    throw usageError(`--timestamp takes ${TIMESTAMP_DIGITS} digits, such as ${Date.now()}.`);

  return async (render, now) => {
    const timestamp = chosen ?? now;
    const name = `${title}${timestamp}`;
    const extension = options.outputJs ? 'js' : 'ts';
    const file = join(dirname(path), `${timestamp}-${basename(path)}.${extension}`);
    const source = render(name, languageOf(options));
    if (options.dryrun) {
      output.line(source);
      output.include({ source });
    } else await writeNewFile(file, source);
    return { name, file, warnings: [] };
  };
}

function languageOf({ outputJs, esm }: FileFlags): Language {
  if (!outputJs) return 'typescript';
  return esm ? 'module' : 'commonjs';
}
