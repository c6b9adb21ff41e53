import { isBlank, WRONG_TYPE, type Conventions } from '../codecs/codec.js';
import { isReadOnly, mappedColumnsOf } from '../definition/field-rules.js';
import type { NestedField, Shape } from '../definition/shape.js';
import { Problem } from '../messages.js';
import { childrenOf, type StoredRow } from '../state/stored-row.js';
import { INDEX, isData, own, type Data } from './body.js';
import { inputOf, isTicked, isUntouched, itemsOf, type Shown } from './inputs.js';

export const ROW_KEY = '_key';
export const ROW_REMOVE = '_remove';

export interface SubmittedRow {
  readonly index: number;
  readonly data: Data;
  readonly stored?: StoredRow;
  readonly remove: boolean;
  readonly problem?: Problem;
}

/** Matches a collection's submitted rows with the parent's own, by key and never by position. */
export function submittedRows(
  field: NestedField,
  input: unknown,
  parent: StoredRow | undefined,
): SubmittedRow[] | Problem {
  if (input instanceof Problem) return input;
  if (isBlank(input)) return [];
  const isRowNumber = (name: string) => INDEX.test(name) && name.length < 10;
  const isNumbered = isData(input) && Object.keys(input).every(isRowNumber);
  if (!Array.isArray(input) && !isNumbered) return WRONG_TYPE;

  const owned = new Map(childrenOf(parent, field).map((row) => [row.key.text, row]));
  const seen = new Set<StoredRow>();
  return Object.entries(input as Data).map(([position, data]): SubmittedRow => {
    const index = Number(position);
    if (!isData(data)) return { index, data: {}, remove: false, problem: WRONG_TYPE };
    const remove = isTicked(own(data, ROW_REMOVE));
    const { text, mustExist } = keyIn(field, data, parent);
    const stored = text === undefined ? undefined : owned.get(text);
    if (!stored)
      return { index, data, remove, problem: mustExist ? new Problem('not_owned') : undefined };
    if (seen.has(stored)) return { index, data, remove, problem: new Problem('duplicate_row') };
    seen.add(stored);
    return { index, data, stored, remove };
  });
}

/**
 * A JSON client may name the row by its key's properties. A natural key that matches no row belongs
 * to a new one.
 */
function keyIn(
  { target, shape, relation }: NestedField,
  data: Data,
  parent: StoredRow | undefined,
): { text?: string; mustExist: boolean } {
  const given = own(data, ROW_KEY);
  if (!isBlank(given)) return { text: target.key.parse(given)?.text, mustExist: true };
  // A browser's rows say by an empty key that they are new.
  if (given !== undefined) return { mustExist: false };
  const editable = shape.leaves
    .filter((leaf) => leaf.kind !== 'nested' && !isReadOnly(leaf, false))
    .flatMap(mappedColumnsOf);
  const mustExist = target.key.columns.some(
    (column) =>
      !editable.includes(column.metadata) &&
      !column.metadata.relationMetadata &&
      !isBlank(column.get(data)),
  );
  return {
    text: target.key.fromParts(target.key.partsWithin(data, relation, parent?.entity))?.text,
    mustExist,
  };
}

/** Whether a row that does not exist yet was left empty or, by a browser, as it was rendered. */
export function isBlankRow(
  shape: Shape,
  data: Data,
  blank: Shown,
  fromBrowser: boolean,
  conventions: Conventions,
): boolean {
  return shape.leaves.every((field) => {
    const input = inputOf(field, data, false);
    if (itemsOf(input).length === 0) return true;
    if (field.kind !== 'nested')
      return fromBrowser && isUntouched(field, input, blank, conventions);
    const rows = field.many ? itemsOf(input) : [input];
    return rows.every(
      (row) =>
        isData(row) &&
        isBlankRow(field.shape, row, { entity: field.target.create() }, fromBrowser, conventions),
    );
  });
}
