import { NEUTRAL, WRONG_TYPE } from '../codecs/codec.js';
import { jsonCodec } from '../codecs/structured-codecs.js';
import { isScalar } from '../codecs/text-codecs.js';
import type { Column } from '../mapping/column.js';
import type { RelationMetadata } from '../mapping/metadata.js';
import type { Table } from '../mapping/table.js';
import { Problem } from '../messages.js';
import { referencedColumnOf, sameStored } from '../storage/marks.js';
import type { Option } from './option-list.js';

/** A value that every row on offer must hold, because the edited row shares the column. */
export interface Pin {
  readonly column: Column;
  readonly stored: unknown;
}

/** For a search request, which does not know the row. They can only narrow what it finds. */
export function spellPins(pins: readonly Pin[]): string {
  const texts = pins.map(({ column, stored }) => [
    column.index,
    column.codec.format(column.fromStorage(stored), NEUTRAL),
  ]);
  return JSON.stringify(Object.fromEntries(texts));
}

/** Only the columns that the relation refers to count, or a request could probe any other. */
export function parsePins(relation: RelationMetadata, text: unknown): Pin[] {
  if (typeof text !== 'string' || !relation.isWithJoinColumn) return [];
  const given: unknown = jsonCodec().parse(text, NEUTRAL);
  return relation.joinColumns.map(referencedColumnOf).flatMap((column) => {
    const input: unknown = Reflect.get(Object(given), column.index);
    const value = isScalar(input) ? column.codec.parse(input, NEUTRAL) : WRONG_TYPE;
    return value instanceof Problem ? [] : { column, stored: column.toStorage(value) };
  });
}

/** For options that no query of ours made, of which only the key is known. */
export function withinPins(options: Option[], table: Table, pins: readonly Pin[] = []): Option[] {
  if (pins.length === 0) return options;
  return options.filter(({ value }) => {
    const parts = table.key.parse(value)?.stored ?? [];
    return pins.every(({ column, stored }) => {
      const part = parts[table.key.columns.indexOf(column)];
      return part === undefined || sameStored(part, stored);
    });
  });
}
