import type { DataSource, EntityManager } from 'typeorm';
import { isMysqlFamily, platformOf, type Platform } from '../../../orm/sql/platform.js';
import { withSchemaRunner } from '../../apply/schema-runner.js';
import { openDialect } from '../../dialects/open-dialect.js';
import { MetadataTable } from '../../diff/metadata-table.js';
import type { Dialect } from '../../model/dialect.js';
import { columnOf, type Schema, type Table } from '../../model/schema.js';
import { scopeOf } from '../../read/scope.js';
import { readMysqlDetails } from './mysql.js';
import { readPostgresDetails } from './postgres.js';
import { readSqliteDetails } from './sqlite.js';
import { completeTables } from './unreadable.js';
import type { Details } from './details.js';

/** All that a pull learns from the database. */
export interface Catalog extends Schema, Details {
  platform: Platform;
  isMysql: boolean;
  dialect: Dialect;
  /** For its naming strategy, its driver and its options. */
  dataSource: DataSource;
  /** A table that has the name of the project's migration history, and is something else. */
  falseHistory?: string;
  /** The tables that the server cannot open, each with its reason. */
  unreadable: Map<string, string>;
}

/**
 * The planner's own reading, without what it leaves alone, and the details that it has no use for.
 */
export function readCatalog(em: EntityManager): Promise<Catalog> {
  return withSchemaRunner(em, async (runner) => {
    const dialect = await openDialect(runner);
    const schema = await dialect.read();
    const recorded = await new MetadataTable(runner, dialect).restoreWording(schema);

    const scope = scopeOf(em);
    const history = schema.tables.get(scope.history);
    const falseHistory = history && !isTypeormHistory(history) ? history.name : undefined;
    for (const objects of [schema.tables, schema.views]) {
      for (const name of objects.keys()) {
        const isOurs = dialect.isHome(name) && !scope.isInternal(name) && !scope.ignoresTable(name);
        if (!isOurs) objects.delete(name);
      }
    }

    const unreadable = await completeTables(dialect, schema.tables.values());
    await dialect.readDetails?.([...schema.views.values()]);

    for (const view of schema.views.values()) {
      if (!recorded.has(view.name)) view.expression = view.exactExpression ?? view.expression;
    }

    const platform = platformOf(em);
    const isMysql = isMysqlFamily(platform);
    const readOthers = platform === 'postgres' ? readPostgresDetails : readSqliteDetails;
    const details = await (isMysql ? readMysqlDetails : readOthers)(runner, schema);
    const server = { platform, isMysql, dialect, dataSource: em.dataSource };
    return { ...schema, ...details, ...server, falseHistory, unreadable };
  });
}

function isTypeormHistory(table: Table): boolean {
  return ['id', 'timestamp', 'name'].every((name) => columnOf(table, name));
}
