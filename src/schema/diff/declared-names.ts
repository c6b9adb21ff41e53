import type { EntityMetadata } from 'typeorm';
import { formerNamesOf } from '../../orm/mapping/renamed-from.js';
import type { ColumnMetadata } from '../model/dialect.js';
import { lineageOf, type Declarations, type Relation } from '../read/declarations.js';

type Embedded = EntityMetadata['embeddeds'][number];

type Property = Pick<
  Relation,
  'entityMetadata' | 'embeddedMetadata' | 'propertyName' | 'propertyPath'
> & { target?: unknown };

/**
 * Other declared renames, from which the former names of junction tables and join columns follow.
 */
export interface KnownNames {
  table(entity: EntityMetadata): string[];
  column(column: ColumnMetadata): string[];
}

/** Reads `@RenamedFrom`, and works out the names that TypeORM derived from the former ones. */
export class DeclaredNames {
  readonly #declarations: Declarations;
  readonly #explicit: KnownNames;

  constructor(declarations: Declarations, explicit: KnownNames) {
    this.#declarations = declarations;
    this.#explicit = explicit;
  }

  /** Candidates, without a schema or database. */
  table(entity: EntityMetadata): string[] {
    const { namingStrategy, options } = entity.dataSource;
    const prefixed = (name: string): string =>
      options.entityPrefix ? namingStrategy.prefixTableName(options.entityPrefix, name) : name;
    const relation = this.#declarations.ownerOf(entity);
    const names = relation
      ? this.#junction(relation)
      : this.#declaredTable(entity).flatMap((name) => [
          name,
          namingStrategy.tableName(name, undefined),
        ]);
    return [...this.#explicit.table(entity), ...names.flatMap((name) => [prefixed(name), name])];
  }

  column(column: ColumnMetadata): string[] {
    return [
      ...this.#explicit.column(column),
      ...(column.entityMetadata.isJunction
        ? this.#junctionColumn(column)
        : this.#ownColumn(column)),
    ];
  }

  #ownColumn(column: ColumnMetadata): string[] {
    const { namingStrategy } = column.entityMetadata.dataSource;
    const { relationMetadata: relation, referencedColumn: parent } = column;
    const declared = this.#declaredProperty(column);
    const prefixes = this.#prefixes(column.embeddedMetadata);
    const own = [
      ...prefixes
        .slice(1)
        .map((former) =>
          namingStrategy.columnName(column.propertyName, column.givenDatabaseName, former),
        ),
      ...declared.flatMap((name) => [
        ...prefixes.map((each) => namingStrategy.columnName(name, undefined, each)),
        name,
      ]),
    ];
    if (!relation || !parent) return own;

    const formerRelations = this.#declaredProperty(relation);
    const derived = [relation.propertyName, ...formerRelations].flatMap((name) =>
      [parent.propertyName, ...this.#parentNames(parent)].map((key) =>
        namingStrategy.joinColumnName(name, key),
      ),
    );
    const isDerived = column.databaseName === derived[0];
    return [
      ...own,
      ...formerRelations,
      ...(isDerived || formerRelations.length > 0 ? derived : []),
    ];
  }

  /** What the columns of an embeddable may have started with, the present prefixes first. */
  #prefixes(embedded: Embedded | undefined): string[][] {
    if (!embedded) return [[]];
    const parent = embedded.parentEmbeddedMetadata;
    const present = embedded.parentPrefixes.slice(parent?.parentPrefixes.length ?? 0);
    const { entityMetadata, propertyName, propertyPath } = embedded;
    const former = this.#declaredProperty({
      entityMetadata,
      embeddedMetadata: parent,
      propertyName,
      propertyPath,
    });
    return this.#prefixes(parent).flatMap((outer) => [
      [...outer, ...present],
      ...former.map((name) => [...outer, name]),
    ]);
  }

  #junction(relation: Relation): string[] {
    const { namingStrategy } = relation.entityMetadata.dataSource;
    const declared = this.#declaredProperty(relation);
    const derived = this.#bareNames(relation.entityMetadata).flatMap((owner) =>
      this.#bareNames(relation.inverseEntityMetadata).flatMap((inverse) =>
        [relation.propertyPath, ...declared].map((property) =>
          namingStrategy.joinTableName(
            owner,
            inverse,
            property,
            relation.inverseRelation?.propertyName ?? '',
          ),
        ),
      ),
    );
    const isDerived = relation.junctionEntityMetadata?.tableNameWithoutPrefix === derived[0];
    return [...declared, ...(isDerived || declared.length > 0 ? derived : [])];
  }

  #junctionColumn(column: ColumnMetadata): string[] {
    const { namingStrategy } = column.entityMetadata.dataSource;
    const parent = column.referencedColumn;
    if (!parent) return [];
    const isOwner = column.entityMetadata.ownerColumns.includes(column);
    const derive = (table: string, property: string, name: string): string =>
      isOwner
        ? namingStrategy.joinTableColumnName(table, property, name)
        : namingStrategy.joinTableInverseColumnName(table, property, name);
    const derived = this.#bareNames(parent.entityMetadata).flatMap((table) => [
      derive(table, parent.propertyName, parent.databaseName),
      ...this.#parentNames(parent).map((name) => derive(table, name, name)),
    ]);
    if (column.databaseName === derived[0]) return derived;
    // Both columns of a junction from a table to itself get a number.
    const numbered = derived.map((name) =>
      namingStrategy.joinTableColumnDuplicationPrefix(name, isOwner ? 1 : 2),
    );
    return column.databaseName === numbered[0] ? numbered : [];
  }

  #parentNames(parent: ColumnMetadata): string[] {
    return [...this.#explicit.column(parent), ...this.#declaredProperty(parent)];
  }

  /** The present name first. */
  #bareNames(entity: EntityMetadata): string[] {
    const prefix = entity.dataSource.options.entityPrefix ?? '';
    const former = this.#declarations.ownerOf(entity) ? [] : this.table(entity);
    return [
      entity.tableNameWithoutPrefix,
      ...former.map((name) => (name.startsWith(prefix) ? name.slice(prefix.length) : name)),
    ];
  }

  #declaredTable(entity: EntityMetadata): string[] {
    const schema = this.#declarations.schemaOf(entity);
    return (formerNamesOf(schema) ?? formerNamesOf(entity.target))?.table ?? [];
  }

  #declaredProperty(member: Property): string[] {
    const { entityMetadata: entity, embeddedMetadata: embedded } = member;
    const schema = this.#declarations.schemaOf(entity);
    const inSchema = formerNamesOf(schema)?.properties.get(member.propertyPath);
    if (inSchema) return inSchema;
    const classes = embedded ? [embedded.type] : [entity.target, member.target];
    for (const holder of classes.flatMap(lineageOf)) {
      const names = formerNamesOf(holder)?.properties.get(member.propertyName);
      if (names) return names;
    }
    return [];
  }
}
