import { isDeepStrictEqual } from 'node:util';
import { readValue } from '../codecs/read-value.js';
import type { InputField, NestedField, RelationField, Shape } from '../definition/shape.js';
import { Problem } from '../messages.js';
import type { Attempt } from '../validation/attempt.js';
import { isData, own, type Data } from '../validation/body.js';
import { inputOf, isTicked, itemsOf } from '../validation/inputs.js';
import { isBlankRow, ROW_KEY, ROW_REMOVE } from '../validation/rows.js';
import { printOf, type FieldBasis, type RowBasis } from './prints.js';

export function linksIn(basis: FieldBasis | undefined): Set<unknown> {
  return new Set<unknown>(Array.isArray(basis) ? basis : []);
}

/** A nested field's rows, by the prints of their keys. */
export function rowsIn(basis: FieldBasis | undefined): Map<string, RowBasis> {
  const rows = [...linksIn(basis)] as RowBasis[];
  return new Map(rows.map((row) => [row[0], row]));
}

/**
 * Whether two sets of prints are of different states. What only one of them knows does not count.
 */
export function differs(was: unknown, now: unknown): boolean {
  if (was === null || now === null) return false;
  if (!Array.isArray(was) || !Array.isArray(now)) return !isDeepStrictEqual(was, now);
  return was.length !== now.length || was.some((part, index) => differs(part, now[index]));
}

export function keyTextOf(field: RelationField, item: unknown): unknown {
  return field.target.key.parse(item)?.text ?? item;
}

/** Whether the input for a single value says what has this print, in whichever spelling. */
export function says(
  field: InputField,
  input: unknown,
  print: FieldBasis | undefined,
  { conventions }: Attempt,
): boolean {
  if (typeof input === 'string' && printOf(input) === print) return true;
  if (field.kind === 'choice') return printOf(String(keyTextOf(field, input ?? ''))) === print;
  const value = readValue(field.codec, input, conventions, field.trim);
  if (value instanceof Problem) return false;
  return printOf(value === null ? '' : field.codec.format(value, conventions)) === print;
}

/** Whether the user changed anything in a row since it was rendered. */
export function isEdited(shape: Shape, was: RowBasis, data: Data, attempt: Attempt): boolean {
  return shape.leaves.some((field, index) => {
    const input = inputOf(field, data, true);
    const basis = was[index + 1];
    if (input === undefined) return false;
    if (field.kind === 'value' && field.writeOnly) return input !== '';
    if (basis === null) return false;
    if (field.kind === 'nested') return areRowsEdited(field, rowsIn(basis), input, attempt);
    if (field.kind === 'value' || !field.many) return !says(field, input, basis, attempt);
    const keys = itemsOf(input).map((item) => keyTextOf(field, item));
    return !isDeepStrictEqual(new Set(keys), linksIn(basis));
  });
}

function areRowsEdited(
  field: NestedField,
  rows: ReadonlyMap<string, RowBasis>,
  input: unknown,
  attempt: Attempt,
): boolean {
  return (field.many ? itemsOf(input) : [input]).filter(isData).some((data) => {
    const was = field.many ? rows.get(rowPrintIn(field, data)) : [...rows.values()][0];
    if (was) return isTicked(own(data, ROW_REMOVE)) || isEdited(field.shape, was, data, attempt);
    return !isBlankRow(
      field.shape,
      data,
      { entity: field.target.create() },
      true,
      attempt.conventions,
    );
  });
}

export function rowPrintIn(field: NestedField, data: Data): string {
  return printOf(field.target.key.parse(own(data, ROW_KEY))?.text ?? '');
}
