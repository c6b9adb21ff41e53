import { createHash, createHmac } from 'node:crypto';
import { asSubmitted } from '../codecs/text-codecs.js';
import { isReadOnly } from '../definition/field-rules.js';
import type { Leaf, Shape } from '../definition/shape.js';
import { childrenOf } from '../state/stored-row.js';
import { spell } from '../storage/marks.js';
import { inGroup, type Attempt } from '../validation/attempt.js';
import { shownKeys, shownText, type Shown } from '../validation/inputs.js';

/**
 * What a field held when a form was rendered: the print of its text, the keys of its links, or its
 * rows. Null where the user was shown nothing that they could edit.
 */
export type FieldBasis = null | string | { hidden: string } | string[] | RowBasis[];

/** The print of a row's key, and what each of its shape's leaves held. */
export type RowBasis = [key: string, ...fields: FieldBasis[]];

const PRINT_LENGTH = 11;

export function printOf(text: string): string {
  return createHash('sha256').update(asSubmitted(text)).digest('base64url').slice(0, PRINT_LENGTH);
}

/**
 * Takes the prints of rows. A value that the user is not shown is printed with a key, so that no
 * guess about it can be tested, or else not at all.
 */
export class Prints {
  constructor(
    private readonly attempt: Attempt,
    private readonly hiddenKey: string | undefined,
  ) {}

  ofRow(shape: Shape, row: Shown): RowBasis {
    const fields = shape.leaves.map((field) => this.ofField(field, row));
    return [printOf(row.stored?.key.text ?? ''), ...fields];
  }

  ofField(field: Leaf, row: Shown): FieldBasis {
    if (!inGroup(this.attempt, field)) return null;
    if (field.kind === 'nested') {
      const children = childrenOf(row.stored, field);
      return children.map((stored) => this.ofRow(field.shape, { entity: stored.entity, stored }));
    }
    if (isReadOnly(field, row.stored !== undefined)) return null;
    if (field.kind === 'choice') {
      const keys = shownKeys(field, row);
      return field.many ? keys : printOf(keys[0] ?? '');
    }
    if (!field.column) return null;
    if (!field.writeOnly) return printOf(shownText(field, row, this.attempt.conventions));
    if (this.hiddenKey === undefined) return null;
    const value = spell([
      field.id,
      row.stored?.key.text,
      row.stored?.raw[field.column.index] ?? null,
    ]);
    const print = createHmac('sha256', this.hiddenKey).update(value).digest('base64url');
    return { hidden: print.slice(0, PRINT_LENGTH) };
  }
}
