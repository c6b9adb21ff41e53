import { WRONG_TYPE } from '../codecs/codec.js';
import { inputName, type NestedField, type Shape } from '../definition/shape.js';
import { mayBeEmpty, type Holder } from '../mapping/metadata.js';
import { relatedListOf } from '../mapping/properties.js';
import { Problem } from '../messages.js';
import { tooLarge } from '../options/limits.js';
import { childrenOf, type StoredRow } from '../state/stored-row.js';
import { marksOf, type Marks } from '../storage/marks.js';
import { inGroup, report, type Attempt } from './attempt.js';
import { isData, type Data } from './body.js';
import type { Draft, NestedDrafts } from './draft.js';
import { inputOf, type Shown } from './inputs.js';
import { inheritedBy } from './pins.js';
import { readEntry } from './read-entry.js';
import { isBlankRow, submittedRows } from './rows.js';

export interface RowToRead extends Shown {
  readonly shape: Shape;
  readonly name: string;
  readonly baseline?: Marks;
}

export function emptyDraft(
  { shape, name, entity, stored, inherited, baseline }: RowToRead,
  submitted = false,
): Draft {
  const marksBefore = (row: StoredRow) =>
    entity === row.entity ? row.marks : marksOf(shape.table, entity);
  const before = stored && (baseline ?? marksBefore(stored));
  return {
    shape,
    name,
    entity,
    stored,
    inherited,
    baseline: new Map(before),
    submitted,
    entries: [],
    nested: new Map(),
  };
}

/** Reads the declared fields, and nothing else, from the data. */
export function readDraft(attempt: Attempt, row: RowToRead, data: Data | undefined): Draft {
  const draft = emptyDraft(row, data !== undefined);
  for (const field of row.shape.leaves) {
    if (field.kind === 'nested') {
      const read = field.many ? readCollection : readChild;
      const visible = inGroup(attempt, field) ? data : undefined;
      draft.nested.set(field, read(attempt, draft, field, visible));
    } else {
      draft.entries.push(readEntry(attempt, draft, field, data));
    }
  }
  return draft;
}

function readChild(
  attempt: Attempt,
  parent: Draft,
  field: NestedField,
  data: Data | undefined,
): NestedDrafts {
  const name = inputName(parent.name, field.path);
  const input = inputOf(field, data, false);
  const [stored] = childrenOf(parent.stored, field);
  const [preset] = parent.stored ? [] : relatedListOf(parent.entity, field.relation);
  const given = isData(input) && !(input instanceof Problem) ? input : undefined;
  if (!given && input !== undefined && input !== null) report(attempt, name, WRONG_TYPE, field);
  if (stored && input === null) report(attempt, name, new Problem('cannot_remove'), field);

  const entity = stored ? instancesOf(parent, field)(stored) : (preset ?? field.target.create());
  const isNeeded = data !== undefined && !parent.stored && !mayBeEmpty(field.relation);
  const isFilled =
    given && !isBlankRow(field.shape, given, { entity }, attempt.fromBrowser, attempt.conventions);
  if (!(stored ?? preset ?? (isNeeded || isFilled))) return { rows: [], removed: [] };
  const inherited = stored ? undefined : inheritedBy(field, parent.entity);
  const row = { shape: field.shape, name, entity, stored, inherited };
  const rowData = given ?? (isNeeded ? {} : undefined);
  return { rows: [readDraft(attempt, row, rowData)], removed: [] };
}

function readCollection(
  attempt: Attempt,
  parent: Draft,
  field: NestedField,
  data: Data | undefined,
): NestedDrafts {
  const { shape, options } = field;
  const name = inputName(parent.name, field.path);
  const input = inputOf(field, data, false);
  const instanceOf = instancesOf(parent, field);
  const presets = parent.stored ? [] : relatedListOf(parent.entity, field.relation);
  const edited = new Map<StoredRow, Draft | undefined>();
  const added: Draft[] = [];
  const removed: Draft[] = [];

  let submitted = submittedRows(field, input, parent.stored);
  if (!(submitted instanceof Problem) && submitted.length > attempt.limits.listLength)
    submitted = tooLarge('listLength', attempt.limits);
  if (submitted instanceof Problem) {
    report(attempt, name, submitted, field);
    submitted = [];
  }
  for (const { index, data: rowData, stored, remove, problem } of submitted) {
    const row = {
      shape,
      name: inputName(name, [index]),
      stored,
      entity: stored ? instanceOf(stored) : (presets[index] ?? field.target.create()),
      inherited: stored ? undefined : inheritedBy(field, parent.entity),
    };
    const refuse = (reason: Problem) => report(attempt, row.name, reason, field);
    const isLeftBlank = () =>
      !presets[index] && isBlankRow(shape, rowData, row, attempt.fromBrowser, attempt.conventions);
    if (problem) refuse(problem);
    else if (stored && remove && !options.allowRemove) refuse(new Problem('cannot_remove'));
    else if (stored) {
      if (remove) removed.push(emptyDraft(row));
      edited.set(stored, remove ? undefined : readDraft(attempt, row, rowData));
    } else if (remove || isLeftBlank()) continue;
    else if (options.allowAdd === false && !presets[index]) refuse(new Problem('cannot_add'));
    else added.push(readDraft(attempt, row, rowData));
  }

  // Leaving a row out of the body never removes it.
  const untouched = (entity: Holder, stored?: StoredRow) =>
    readDraft(attempt, { shape, name, entity, stored }, undefined);
  const kept = childrenOf(parent.stored, field).flatMap((stored) =>
    edited.has(stored) ? (edited.get(stored) ?? []) : untouched(instanceOf(stored), stored),
  );
  const rows = [
    ...kept,
    ...added,
    ...(input === undefined ? presets.map((entity) => untouched(entity)) : []),
  ];
  const { min = 0, max = Infinity } = options;
  if (data && rows.length < min && (!parent.stored || removed.length > 0))
    report(attempt, name, new Problem('too_few_rows', { min }), field);
  if (rows.length > max && added.length > 0)
    report(attempt, name, new Problem('too_many_rows', { max }), field);
  return { rows, removed };
}

/** Prefers the instances that a bound entity already holds, which its owner may still use. */
function instancesOf(
  parent: Draft,
  { relation, target }: NestedField,
): (stored: StoredRow) => Holder {
  if (parent.entity === parent.stored?.entity) return (stored) => stored.entity;
  const held = new Map(
    relatedListOf(parent.entity, relation).map((entity) => [target.key.of(entity)?.text, entity]),
  );
  return (stored) => held.get(stored.key.text) ?? stored.entity;
}
