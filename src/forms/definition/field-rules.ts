import type { Column } from '../mapping/column.js';
import { isManaged, mayBeEmpty, type ColumnMetadata } from '../mapping/metadata.js';
import type { Table } from '../mapping/table.js';
import type { InputField, Leaf } from './shape.js';

/** The columns of its own table that a field writes. */
export function columnsOf(field: Leaf, table: Table): Column[] {
  return table.columnsOf(mappedColumnsOf(field));
}

export function isReadOnly(field: InputField, isStored: boolean): boolean {
  if (field.options.readOnly) return true;
  const isFixed = (column: ColumnMetadata) => {
    if (isManaged(column)) return true;
    return isStored ? column.isPrimary || !column.isUpdate : !column.isInsert;
  };
  const columns = mappedColumnsOf(field);
  return columns.length > 0 && columns.every(isFixed);
}

export function mappedColumnsOf(field: Leaf): readonly ColumnMetadata[] {
  if (field.kind === 'value') return field.column ? [field.column.metadata] : [];
  return field.relation.isWithJoinColumn ? field.relation.joinColumns : [];
}

export function isRequired(field: InputField, isStored: boolean): boolean {
  if (field.options.required !== undefined) return field.options.required;
  if (field.kind === 'choice')
    return (
      !mayBeEmpty(field.relation) &&
      (isStored || field.relation.joinColumns.some((column) => column.default === undefined))
    );
  if (field.nullable || ['boolean', 'set', 'list'].includes(field.codec.kind)) return false;
  const fallback = field.column?.metadata.default;
  return fallback !== '' && (isStored || fallback === undefined);
}

/** Whether a browser submits nothing at all for the field when it is off or empty. */
export function vanishesWhenEmpty(field: InputField): boolean {
  return field.kind === 'choice'
    ? field.many
    : field.codec.kind === 'set' || field.element === 'checkbox';
}
