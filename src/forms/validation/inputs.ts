import { isBlank, NEUTRAL, WRONG_TYPE, type Conventions } from '../codecs/codec.js';
import { reprintExactly } from '../codecs/exact-json.js';
import { asSubmitted, booleanCodec } from '../codecs/text-codecs.js';
import { vanishesWhenEmpty } from '../definition/field-rules.js';
import type { ChoiceField, InputField, Leaf, ValueField } from '../definition/shape.js';
import { removalPath } from '../definition/upload-field.js';
import { fileIn } from '../files/incoming-file.js';
import type { Holder } from '../mapping/metadata.js';
import { relatedListOf } from '../mapping/properties.js';
import { Problem } from '../messages.js';
import { relatedKeys, type StoredRow } from '../state/stored-row.js';
import type { Changes } from '../storage/marks.js';
import { INDEX, isData, own, type Data } from './body.js';
import { storedLongJson } from './untouched-parts.js';

/** A row as the user was shown it: what is stored, or for a new row what the entity starts with. */
export interface Shown {
  readonly entity: Holder;
  readonly stored?: StoredRow;
  /** The columns by which a new row will point at the row that it belongs to. */
  readonly inherited?: Changes;
}

/**
 * What was submitted for a field: undefined if nothing, a `Problem` if the data has the wrong
 * shape.
 */
export function inputOf(field: Leaf, data: Data | undefined, fromBrowser: boolean): unknown {
  if (!data) return undefined;
  const input = inputAt(data, field.path);
  if (field.kind === 'value' && field.upload && !(input instanceof Problem)) {
    const file = fileIn(input);
    return !file && isTicked(inputAt(data, removalPath(field))) ? null : file;
  }
  if (input !== undefined || !fromBrowser || field.kind === 'nested' || !vanishesWhenEmpty(field))
    return input;
  return field.kind === 'value' && field.element === 'checkbox' ? '0' : '';
}

function inputAt(data: Data, path: readonly string[]): unknown {
  let input: unknown = data;
  for (const name of path) {
    // Null for an embeddable is null for each of its columns.
    if (input === null) return null;
    if (input !== undefined && !isData(input)) return WRONG_TYPE;
    input = own(input, name);
  }
  return input;
}

export function isTicked(input: unknown): boolean {
  return booleanCodec.parse(itemsOf(input).at(-1), NEUTRAL) === true;
}

/** The items of a list, however it was spelt: one value, `tags[]` or `tags[0]`. */
export function itemsOf(input: unknown): unknown[] {
  const names = isData(input) ? Object.keys(input) : [];
  const isIndexed = names.length > 0 && names.every((name) => INDEX.test(name));
  const list = isIndexed ? Object.values(input as Data) : input;
  const items: unknown[] = Array.isArray(list) ? list : [list];
  return items.filter((item) => !isBlank(item));
}

export function shownValue(field: ValueField, { entity, stored }: Shown): unknown {
  const { column, codec } = field;
  if (!column) return null;
  if (stored) return stored.values.get(field);
  const preset = column.get(entity);
  const fallback: unknown = column.metadata.default;
  const isLiteral = fallback !== undefined && fallback !== null && typeof fallback !== 'function';
  if (preset !== undefined || !isLiteral || column.metadata.transformer) return preset;
  const value = codec.parse(fallback, { timeZone: 'UTC' });
  return value instanceof Problem ? undefined : value;
}

export function shownText(field: ValueField, row: Shown, conventions: Conventions): string {
  const value = shownValue(field, row);
  if (field.writeOnly || value === null || value === undefined)
    return field.element === 'checkbox' ? '0' : '';
  const json = storedLongJson(field, row.stored);
  return json === undefined ? field.codec.format(value, conventions) : reprintExactly(json, 2);
}

export function shownKeys(field: ChoiceField, { entity, stored }: Shown): string[] {
  if (stored) return relatedKeys(stored, field);
  const presets = relatedListOf(entity, field.relation).flatMap(
    (related) => field.target.key.of(related)?.text ?? [],
  );
  if (presets.length > 0 || !field.relation.isWithJoinColumn) return presets;
  const { joinColumns } = field.relation;
  const parts = field.target.key.columns.map(({ metadata }): unknown => {
    const part = joinColumns.find((column) => column.referencedColumn === metadata);
    return part?.getEntityValue(entity);
  });
  const key = field.target.key.fromParts(parts);
  return key ? [key.text] : [];
}

/** Whether a browser would submit `input` for a control that was given `text` and left alone. */
export function isEchoOf(input: unknown, text: string): boolean {
  return input === text || (typeof input === 'string' && asSubmitted(input) === asSubmitted(text));
}

/** Whether the input says nothing that a blank row does not. */
export function isUntouched(
  field: InputField,
  input: unknown,
  row: Shown,
  conventions: Conventions,
): boolean {
  if (field.kind === 'value' && field.codec.kind !== 'set')
    return isEchoOf(input, shownText(field, row, conventions));
  const shown =
    field.kind === 'choice' ? shownKeys(field, row) : itemsOf(shownValue(field, row)).map(String);
  const items = itemsOf(input);
  return (
    new Set(items).size === shown.length && items.every((item) => shown.includes(item as string))
  );
}

/** What was submitted for a choice. A single one may itself be a list: the parts of its key. */
export function chosenItems(field: ChoiceField, input: unknown): unknown[] {
  if (field.many) return itemsOf(input);
  return isBlank(input) ? [] : [input];
}
