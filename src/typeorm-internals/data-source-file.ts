import { createRequire } from 'node:module';
import type * as Typeorm from 'typeorm';
import type { DataSource } from 'typeorm';
import { DriverUtils } from './unexported.cjs';

export interface Credentials {
  url?: string;
  host?: string;
  port?: number | string;
  username?: string;
  password?: unknown;
  database?: string;
  socketPath?: string;
}

/** The credentials with their URL taken apart, exactly as TypeORM's MySQL driver does it. */
export function credentialsAsTypeormReads(credentials: Credentials): Credentials {
  return DriverUtils.buildDriverOptions(credentials);
}

/**
 * Runs a file that may call `initialize()` on its data source. Whatever it opens does not change
 * the schema, and is closed again. TypeORM has no hook for this, so its prototype is changed for
 * as long as the file runs. Only the command line does that, in a process of its own.
 */
export async function withoutSchemaChanges<T>(file: string, load: () => Promise<T>): Promise<T> {
  // The copy that the file gets, which under `npx` need not be ours.
  const { prototype } = (createRequire(file)('typeorm') as typeof Typeorm).DataSource;
  const { initialize } = prototype;
  const opened: Promise<DataSource>[] = [];
  prototype.initialize = function (this: DataSource) {
    disarm(this);
    const opening = initialize.call(this);
    opened.push(opening);
    return opening;
  };
  try {
    return await load();
  } finally {
    // The file itself has been told of any failure.
    for (const outcome of await Promise.allSettled(opened))
      if (outcome.status === 'fulfilled' && outcome.value.isInitialized)
        await outcome.value.destroy();
    prototype.initialize = initialize;
  }
}

export function disarm(dataSource: DataSource, more: object = {}): void {
  const off = { synchronize: false, dropSchema: false, migrationsRun: false };
  Object.assign(dataSource, { options: { ...dataSource.options, ...off, ...more } });
}
