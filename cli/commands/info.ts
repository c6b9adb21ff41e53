import type { DataSource, EntityMetadata } from 'typeorm';
import { platformOf } from '../../src/orm/sql/platform.js';
import { BundleError } from '../../src/support/bundle-error.js';
import { suggest } from '../../src/support/suggest.js';
import type { CommandContext } from '../command.js';
import type { Output } from '../output.js';

export async function run({
  args: [name],
  entityManager,
  key,
  output,
}: CommandContext): Promise<void> {
  const { dataSource } = await entityManager();
  const entities = dataSource.entityMetadatas.filter(
    ({ tableType }) => !tableType.includes('junction'),
  );
  if (entities.length === 0)
    throw new BundleError(
      'NO_ENTITIES',
      `The manager "${key}" has no entities. Add paths or entities to its driver.`,
    );
  if (name === undefined) return list(dataSource, entities, key, output);

  const entity = entities.find((candidate) =>
    [candidate.name, candidate.tableName].some(
      (known) => known.toLowerCase() === name.toLowerCase(),
    ),
  );
  if (!entity)
    throw new BundleError(
      'ENTITY_NOT_FOUND',
      `There is no entity "${name}".${suggest(
        name,
        entities.map((known) => known.name),
      )}`,
    );
  describe(dataSource, entity, output);
}

function list(
  dataSource: DataSource,
  entities: EntityMetadata[],
  key: string,
  output: Output,
): void {
  const { version, database } = dataSource.driver;
  const platform = platformOf(dataSource);
  const rows = entities.map(({ name, tableName }) => ({ name, table: tableName }));
  output.line(`${key}: ${database} on ${[platform, version].filter(Boolean).join(' ')}\n`);
  output.table(
    ['Entity', 'Table'],
    rows.map(({ name, table }) => [name, table]),
  );
  output.data({ key, platform, version, database, entities: rows });
}

function describe({ driver }: DataSource, entity: EntityMetadata, output: Output): void {
  const columns = entity.columns.map((column) => {
    const size =
      driver.getColumnLength(column) ||
      [column.precision, column.scale].filter((digits) => digits != null).join(',');
    return {
      property: column.propertyPath,
      column: column.databaseName,
      type: driver.normalizeType(column) + (size ? `(${size})` : ''),
      primary: column.isPrimary,
      generated: column.isGenerated,
      nullable: column.isNullable,
    };
  });
  const relations = entity.relations.map((relation) => ({
    property: relation.propertyPath,
    kind: relation.relationType,
    target: relation.inverseEntityMetadata.name,
  }));
  const notes = (column: (typeof columns)[number]): string =>
    (['primary', 'generated', 'nullable'] as const).filter((flag) => column[flag]).join(', ');

  output.line(`${entity.name} (table ${entity.tableName})\n`);
  output.table(
    ['Property', 'Column', 'Type', ''],
    columns.map((column) => [column.property, column.column, column.type, notes(column)]),
  );
  if (relations.length > 0) {
    output.line();
    output.table(
      ['Relation', 'Kind', 'Entity'],
      relations.map(({ property, kind, target }) => [property, kind, target]),
    );
  }
  output.data({ name: entity.name, table: entity.tableName, columns, relations });
}
