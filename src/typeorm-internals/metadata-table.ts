import type { QueryRunner } from 'typeorm';

interface RelationalSchemaBuilder {
  build(): Promise<void>;
  createMetadataTableIfNecessary?(runner: QueryRunner): Promise<void>;
}

/** Creates `typeorm_metadata` as TypeORM does, if an entity is a view or has a computed column. */
export async function createStockMetadataTable(runner: QueryRunner): Promise<void> {
  const builder: RelationalSchemaBuilder = runner.dataSource.driver.createSchemaBuilder();
  await builder.createMetadataTableIfNecessary?.(runner);
}
