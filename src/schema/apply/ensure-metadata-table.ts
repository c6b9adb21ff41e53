import type { EntityMetadata, QueryRunner } from 'typeorm';
import { isMysqlFamily, platformOf } from '../../orm/sql/platform.js';
import { createStockMetadataTable } from '../../typeorm-internals/metadata-table.js';
import { metadataTableSql } from '../model/metadata-definition.js';

/** Migrations that TypeORM generated write to `typeorm_metadata`, and count on finding it. */
export async function ensureMetadataTable(runner: QueryRunner): Promise<void> {
  const { driver, entityMetadatas, metadataTableName } = runner.dataSource;
  if (!isMysqlFamily(platformOf(runner.dataSource))) return createStockMetadataTable(runner);
  if (!entityMetadatas.some(isRecorded) || (await runner.hasTable(metadataTableName))) return;
  await runner.query(metadataTableSql(driver.escape(metadataTableName), true));
}

export function isRecorded({ tableType, synchronize, columns }: EntityMetadata): boolean {
  const isView = tableType === 'view' && synchronize;
  return isView || columns.some(({ generatedType }) => generatedType);
}
