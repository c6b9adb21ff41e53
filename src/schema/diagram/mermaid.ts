import type { EntityMetadata } from 'typeorm';
import type { ColumnMetadata } from '../model/dialect.js';

type ForeignKeyMetadata = EntityMetadata['foreignKeys'][number];
type RelationMetadata = EntityMetadata['relations'][number];

/** The entities as a Mermaid ER diagram: a box for each, and a line for each relation or key. */
export function mermaidDiagram(all: EntityMetadata[]): string {
  const entities = all
    .filter(({ tableType }) => tableType !== 'junction' && tableType !== 'closure-junction')
    .toSorted((a, b) => a.name.localeCompare(b.name, 'en'));
  const boxes = entities.flatMap(boxOf);
  const lines = entities.flatMap((entity) => [
    ...entity.ownRelations.flatMap(relationLine),
    ...entity.embeddeds.flatMap(({ relationsFromTree }) => relationsFromTree.flatMap(relationLine)),
    ...entity.foreignKeys.flatMap((key) => bareKeyLine(entity, key)),
    ...inheritanceLine(entity),
  ]);
  const body = [...boxes, ...new Set(lines)].map((line) => `  ${line}\n`);
  return `erDiagram\n${body.join('')}`;
}

function boxOf(entity: EntityMetadata): string[] {
  const byName = new Map(entity.columns.map((column) => [column.databaseName, column]));
  const stored = [...byName.values()].filter((column) => !column.isVirtualProperty);
  const attributes = stored.map((column) => `  ${attributeOf(entity, column)}`);
  return [`${quoted(entity.name)} {`, ...attributes, '}'];
}

function attributeOf(entity: EntityMetadata, column: ColumnMetadata): string {
  const { databaseName } = column;
  const isForeign = entity.foreignKeys.some((key) => key.columnNames.includes(databaseName));
  const marks = [
    column.isPrimary && 'PK',
    (isForeign || column.relationMetadata) && 'FK',
    !column.isPrimary && isUnique(entity, [column]) && 'UK',
  ];
  const name = word(databaseName);
  const notes = [name !== databaseName && databaseName, column.isNullable && 'nullable'];
  const note = notes.filter(Boolean).join(', ');
  const parts = [
    typeOf(entity, column),
    name,
    marks.filter(Boolean).join(', '),
    note && quoted(note),
  ];
  return parts.filter(Boolean).join(' ');
}

function typeOf(entity: EntityMetadata, column: ColumnMetadata): string {
  const type = word(entity.dataSource.driver.normalizeType(column) || 'unknown');
  return /^\d+$/.test(column.length) ? `${type}(${column.length})` : type;
}

/** Only the owning side draws the line. */
function relationLine(relation: RelationMetadata): string[] {
  const { entityMetadata: entity, inverseEntityMetadata: other, propertyPath } = relation;
  if (relation.isManyToManyOwner) return [line(entity, '}o--o{', other, propertyPath)];
  if (!relation.isWithJoinColumn) return [];
  const ends = endsOf(relation.joinColumns, relation.isOneToOne);
  return [line(entity, ends, other, propertyPath)];
}

/** A key that is stated with `@ForeignKey` and has no relation. */
function bareKeyLine(entity: EntityMetadata, key: ForeignKeyMetadata): string[] {
  const hasRelation = entity.relationsWithJoinColumns.some(
    ({ joinColumns, inverseEntityMetadata }) =>
      inverseEntityMetadata === key.referencedEntityMetadata &&
      sameColumns(joinColumns, key.columns),
  );
  if (hasRelation) return [];
  const ends = endsOf(key.columns, isUnique(entity, key.columns));
  return [line(entity, ends, key.referencedEntityMetadata, key.columnNames.join(', '))];
}

function inheritanceLine(entity: EntityMetadata): string[] {
  if (entity.tableType !== 'entity-child') return [];
  return [line(entity, '|o..||', entity.parentEntityMetadata, 'extends')];
}

function endsOf(columns: ColumnMetadata[], isOneToOne: boolean): string {
  const children = isOneToOne ? '|o' : '}o';
  const parent = columns.some((column) => column.isNullable) ? 'o|' : '||';
  return `${children}--${parent}`;
}

function line(from: EntityMetadata, ends: string, to: EntityMetadata, label: string): string {
  return `${quoted(from.name)} ${ends} ${quoted(to.name)} : ${quoted(label)}`;
}

function isUnique(entity: EntityMetadata, columns: ColumnMetadata[]): boolean {
  const uniques = [...entity.uniques, ...entity.indices.filter((index) => index.isUnique)];
  const keys = [entity.primaryColumns, ...uniques.map((unique) => unique.columns)];
  return keys.some((key) => sameColumns(key, columns));
}

function sameColumns(a: ColumnMetadata[], b: ColumnMetadata[]): boolean {
  const namesOf = (columns: ColumnMetadata[]): string[] =>
    columns.map(({ databaseName }) => databaseName).sort();
  return namesOf(a).join('\0') === namesOf(b).join('\0');
}

/** An attribute's name or type cannot be quoted, and may not look like the mark of a key. */
function word(text: string): string {
  const plain = text.replace(/[^\p{L}\d_]/gu, '_');
  return /^(\d|(pk|fk|uk)(?!\w))/i.test(plain) ? `_${plain}` : plain;
}

/** Mermaid reads directives, markup and keywords even within quotes, but not in `#35;` escapes. */
function quoted(text: string): string {
  const escape = (character: string): string => `#${character.codePointAt(0)};`;
  const safe = text.replace(/[^\p{L}\d ,._]|(?<=direction) /giu, escape);
  return `"${safe}"`;
}
