import type { EntityManager } from 'typeorm';
import { withSchemaRunner } from './apply/schema-runner.js';
import { openDialect } from './dialects/open-dialect.js';
import { MetadataTable } from './diff/metadata-table.js';
import type { Dialect } from './model/dialect.js';
import type { Schema } from './model/schema.js';

/**
 * The tables and views of the database, as the planner would compare them. Those that `isWanted`
 * accepts have all their details.
 */
export function readDatabase(
  em: EntityManager,
  isWanted: (name: string) => boolean = () => true,
): Promise<{ schema: Schema; dialect: Dialect }> {
  return withSchemaRunner(em, async (runner) => {
    const dialect = await openDialect(runner);
    const schema = await dialect.read();
    await new MetadataTable(runner, dialect).restoreWording(schema);
    const items = [...schema.tables.values(), ...schema.views.values()];
    await dialect.readDetails?.(items.filter(({ name }) => isWanted(name)));
    return { schema, dialect };
  });
}
