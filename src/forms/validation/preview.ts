import { hasMethod } from '../../support/value-kind.js';
import { plainNumeral } from '../codecs/numeral.js';
import { columnsOf, mappedColumnsOf } from '../definition/field-rules.js';
import {
  referencedValue,
  type ColumnMetadata,
  type EmbeddedMetadata,
  type Holder,
  type RelationMetadata,
} from '../mapping/metadata.js';
import { holderOf } from '../mapping/properties.js';
import { isChoice, isWithheld, type Draft, type Entry } from './draft.js';

/** A copy of the draft's entity as it would be after saving. No setter runs for it. */
export function previewOf(draft: Draft): Holder {
  const { table } = draft.shape;
  const preview = copyOf(draft.entity);
  const holderFor = (embedded: EmbeddedMetadata | undefined): Holder => {
    if (!embedded) return preview;
    return holderFor(embedded.parentEmbeddedMetadata)[embedded.propertyName] as Holder;
  };
  const put = (member: ColumnMetadata | RelationMetadata, value: unknown) =>
    define(holderFor(member.embeddedMetadata), member.propertyName, value);

  for (const embedded of table.metadata.allEmbeddeds) {
    const held = holderOf(draft.entity, embedded) ?? (embedded.create() as Holder);
    define(holderFor(embedded.parentEmbeddedMetadata), embedded.propertyName, copyOf(held));
  }
  const putColumn = (column: ColumnMetadata, value: unknown) =>
    put(column, asDeclared(holderFor(column.embeddedMetadata), column, value));
  for (const column of table.columns)
    if (column.isOwn) putColumn(column.metadata, column.get(draft.entity));

  for (const entry of draft.entries) {
    if (!isChoice(entry)) {
      const isKnown = !isWithheld(draft, entry) && !entry.file && !isLeftToDefault(entry);
      if (entry.field.column && isKnown)
        putColumn(entry.field.column.metadata, entry.value ?? null);
      continue;
    }
    const { relation, many } = entry.field;
    const related = entry.value ?? (many ? [] : null);
    put(relation, related);
    for (const column of columnsOf(entry.field, table).filter(({ isOwn }) => isOwn)) {
      if (related || entry.changed)
        putColumn(column.metadata, related && referencedValue(column.metadata, related));
    }
  }
  for (const [{ relation, many }, { rows }] of draft.nested) {
    const previews = rows.map(previewOf);
    put(relation, many ? previews : (previews[0] ?? null));
  }
  return preview;
}

/** Whether the database will give the new row its value. */
export function isLeftToDefault({ field, value }: Entry): boolean {
  return (
    value === undefined && mappedColumnsOf(field).some((column) => column.default !== undefined)
  );
}

function copyOf(holder: Holder): Holder {
  return Object.create(Object.getPrototypeOf(holder), Object.getOwnPropertyDescriptors(holder));
}

function define(holder: Holder, name: string, value: unknown): void {
  Object.defineProperty(holder, name, {
    value,
    enumerable: true,
    writable: true,
    configurable: true,
  });
}

/**
 * The driver gives a decimal or a day as text, where the class and its rules may expect a number or
 * a Date.
 */
function asDeclared(holder: Holder, column: ColumnMetadata, value: unknown): unknown {
  if (typeof value !== 'string' || column.transformer) return value;
  const reflection: unknown = Reflect;
  const declared =
    hasMethod(reflection, 'getMetadata') &&
    reflection.getMetadata('design:type', holder, column.propertyName);
  if (declared === Number && plainNumeral(value)) return Number(value);
  return declared === Date && column.type === 'date' ? new Date(value) : value;
}
