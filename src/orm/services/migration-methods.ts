import type { DataSource } from 'typeorm';
import { warnOnce } from '../../support/warn-once.js';

/** TypeORM's methods, and the migrator's for the same job. */
const REPLACEMENTS = {
  runMigrations: 'migrate',
  undoLastMigration: 'rollback',
  showMigrations: 'status',
} as const;

/**
 * The application's data source loads no migrations, so TypeORM would report that all is done.
 * This makes its methods say why they find none.
 */
export function explainMigrationMethods(dataSource: DataSource): void {
  for (const [method, replacement] of Object.entries(REPLACEMENTS)) {
    const original = Reflect.get(dataSource, method) as (...args: unknown[]) => unknown;
    const value = (...args: unknown[]): unknown => {
      if (dataSource.migrations.length === 0)
        warnOnce(
          `dataSource.${method}() sees no migrations. Call ${replacement}() on ` +
            "createMigrator(container), from 'typeorm-bundle/migrations'.",
        );
      return original.apply(dataSource, args);
    };
    Object.defineProperty(dataSource, method, { value, writable: true, configurable: true });
  }
}
