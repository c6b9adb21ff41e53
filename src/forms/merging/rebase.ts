import {
  inputName,
  type ChoiceField,
  type InputField,
  type Leaf,
  type NestedField,
} from '../definition/shape.js';
import { Problem } from '../messages.js';
import { childrenOf, relatedKeys, type StoredRow } from '../state/stored-row.js';
import type { Attempt } from '../validation/attempt.js';
import { isData, own, type Data } from '../validation/body.js';
import {
  inputOf,
  isTicked,
  itemsOf,
  shownKeys,
  shownText,
  shownValue,
} from '../validation/inputs.js';
import { ROW_KEY, ROW_REMOVE } from '../validation/rows.js';
import { differs, isEdited, keyTextOf, linksIn, rowPrintIn, rowsIn, says } from './compare.js';
import { printOf, type FieldBasis, type Prints, type RowBasis } from './prints.js';

/** A field or row that both sides changed differently. */
export interface Conflict {
  readonly name: string;
  readonly field: Leaf;
  /** The row that holds the other value. */
  readonly stored: StoredRow;
  /** Set where the conflict is about a whole row of a collection. */
  readonly problem?: Problem;
}

interface Row {
  readonly name: string;
  readonly stored: StoredRow;
  readonly was: RowBasis;
}

/**
 * Rewrites a body as if its user had made the same edits on the row as it is now. Reading, checking
 * and showing it then need to know nothing of merging.
 */
export class Rebase {
  readonly conflicts: Conflict[] = [];
  /** Set where the edits cannot be carried over at all. */
  isStale = false;

  constructor(
    private readonly attempt: Attempt,
    private readonly prints: Prints,
  ) {}

  row(row: Row, data: Data): Data {
    let merged = data;
    for (const [index, field] of row.stored.shape.leaves.entries()) {
      const was = row.was[index + 1] ?? null;
      const input = inputOf(field, data, true);
      if (input === undefined || input instanceof Problem) continue;
      const now = this.prints.ofField(field, { entity: row.stored.entity, stored: row.stored });
      if (!differs(was, now)) continue;
      const replacement = this.#field(row, field, input, was, now);
      if (replacement !== input) merged = withInput(merged, field.path, replacement);
    }
    return merged;
  }

  /** The input to use for a field that someone else has changed. */
  #field(row: Row, field: Leaf, input: unknown, was: FieldBasis, now: FieldBasis): unknown {
    const { stored } = row;
    const name = inputName(row.name, field.path);
    if (field.kind === 'nested' && field.many)
      return this.#rows(name, stored, field, input, rowsIn(was));
    if (field.kind === 'nested')
      return this.#child(name, stored, field, input, [...rowsIn(was).values()][0]);
    if (field.kind === 'choice' && field.many)
      return mergeLinks(field, stored, input, linksIn(was));

    // A hidden value is never compared with the input, which would tell whether a guess is right.
    const isHidden = field.kind === 'value' && field.writeOnly;
    if (isHidden ? input === '' : says(field, input, now, this.attempt)) return input;
    if (!isHidden && says(field, input, was, this.attempt)) return this.#echo(field, stored);
    this.conflicts.push({ name, field, stored });
    return input;
  }

  /** What a browser would submit for the field if it was rendered now and left alone. */
  #echo(field: InputField, stored: StoredRow): unknown {
    const row = { entity: stored.entity, stored };
    if (field.kind === 'choice') return shownKeys(field, row)[0] ?? '';
    if (field.codec.kind === 'set') return itemsOf(shownValue(field, row)).map(String);
    return shownText(field, row, this.attempt.conventions);
  }

  /** Rows that the other side added are not in the body, and so stay as they are. */
  #rows(
    listName: string,
    parent: StoredRow,
    field: NestedField,
    input: unknown,
    before: ReadonlyMap<string, RowBasis>,
  ): unknown {
    if (typeof input !== 'object' || input === null) return input;
    const current = new Map(childrenOf(parent, field).map((row) => [printOf(row.key.text), row]));
    const rows = new Map<string, unknown>(Object.entries(input));
    for (const [index, data] of rows) {
      const was = isData(data) && before.get(rowPrintIn(field, data));
      if (!was) continue;
      const name = inputName(listName, [index]);
      const stored = current.get(was[0]);
      const removes = isTicked(own(data, ROW_REMOVE));
      const refuse = (wording: 'conflict_row_changed' | 'conflict_row_removed') =>
        this.conflicts.push({
          name,
          field,
          stored: parent,
          problem: Problem.worded('conflict', wording),
        });

      if (stored) {
        const now = this.prints.ofRow(field.shape, { entity: stored.entity, stored });
        if (removes && differs(was, now)) refuse('conflict_row_changed');
        rows.set(index, this.row({ name, stored, was }, data));
      } else if (removes || !isEdited(field.shape, was, data, this.attempt)) {
        rows.delete(index);
      } else {
        refuse('conflict_row_removed');
        rows.set(index, { ...data, [ROW_KEY]: '' });
      }
    }
    return Object.fromEntries(rows);
  }

  #child(
    name: string,
    parent: StoredRow,
    field: NestedField,
    input: unknown,
    before: RowBasis | undefined,
  ): unknown {
    if (!isData(input)) return input;
    const [stored] = childrenOf(parent, field);
    const was = before ?? this.prints.ofRow(field.shape, { entity: field.target.create() });
    if (stored && (!before || before[0] === printOf(stored.key.text)))
      return this.row({ name, stored, was }, input);
    // The edits were meant for a row that is no longer the related one.
    this.isStale ||= isEdited(field.shape, was, input, this.attempt);
    return undefined;
  }
}

/**
 * The links that are there now, less those that the user dropped, and those that the user added.
 */
function mergeLinks(
  field: ChoiceField,
  stored: StoredRow,
  input: unknown,
  was: ReadonlySet<unknown>,
): unknown[] {
  const mine = new Set(itemsOf(input).map((item) => keyTextOf(field, item)));
  const staying = relatedKeys(stored, field).filter((key) => mine.has(key) || !was.has(key));
  return [...new Set([...staying, ...[...mine].filter((key) => !was.has(key))])];
}

function withInput(data: unknown, [name, ...rest]: readonly string[], input: unknown): Data {
  const holder = isData(data) ? data : {};
  if (name === undefined) return holder;
  return {
    ...holder,
    [name]: rest.length === 0 ? input : withInput(own(holder, name), rest, input),
  };
}
