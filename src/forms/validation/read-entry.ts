import { isBlank, WRONG_TYPE } from '../codecs/codec.js';
import { emptyValue, sameValue } from '../codecs/read-value.js';
import { isReadOnly, isRequired, mappedColumnsOf } from '../definition/field-rules.js';
import {
  inputName,
  type ChoiceField,
  type InputField,
  type ValueField,
} from '../definition/shape.js';
import type { RowKey } from '../mapping/key.js';
import { inverseOf, isInverse, mayBeEmpty } from '../mapping/metadata.js';
import { relatedOf } from '../mapping/properties.js';
import { invalidChoice, Problem } from '../messages.js';
import { tooLarge } from '../options/limits.js';
import type { Found } from '../storage/projection.js';
import { inGroup, report, type Attempt } from './attempt.js';
import type { Data } from './body.js';
import { isChoice, type ChoiceEntry, type Draft, type Entry, type ValueEntry } from './draft.js';
import {
  chosenItems,
  inputOf,
  isEchoOf,
  isUntouched,
  shownKeys,
  shownText,
  shownValue,
} from './inputs.js';
import { readEdited } from './untouched-parts.js';
import { readUpload } from './uploads.js';

const REQUIRED = new Problem('required');
const READ_ONLY = new Problem('read_only');

/** Converts one field's input, without asking the database. */
export function readEntry(
  attempt: Attempt,
  draft: Draft,
  field: InputField,
  data: Data | undefined,
): Entry {
  const name = inputName(draft.name, field.path);
  const entry =
    field.kind === 'value' ? currentValue(draft, field, name) : currentChoice(draft, field, name);
  if (!data || !inGroup(attempt, field)) return entry;

  const isStored = draft.stored !== undefined;
  const readOnly = isReadOnly(field, isStored);
  // Only an attempt to change a key is worth a message: whoever makes it believes another row is
  // being edited.
  if (readOnly && !(isStored && isKey(field))) return entry;
  const input = inputOf(field, data, attempt.fromBrowser && !readOnly);
  let problem = readInput(attempt, draft, entry, input);
  if (readOnly) problem = problem || entry.changed ? READ_ONLY : undefined;
  else if (!problem && isMissing(draft, entry)) problem = REQUIRED;
  if (problem) report(attempt, name, problem, field);
  entry.submitted = input !== undefined && !problem && !readOnly;
  entry.changed &&= !problem;
  return entry;
}

function readInput(
  attempt: Attempt,
  draft: Draft,
  entry: Entry,
  input: unknown,
): Problem | undefined {
  if (input === undefined || input instanceof Problem) return input;
  if (!isChoice(entry) && entry.field.upload) return readUpload(draft, entry, input);
  return isChoice(entry)
    ? readChoice(attempt, draft, entry, input)
    : readScalar(attempt, draft, entry, input);
}

function isKey(field: InputField): boolean {
  const columns = mappedColumnsOf(field);
  return columns.length > 0 && columns.every((column) => column.isPrimary);
}

/**
 * A stored row may already break the mapping's rule, and is not held up for that until the field is
 * edited.
 */
function isMissing(draft: Draft, entry: Entry): boolean {
  const { field, value, changed } = entry;
  const isLeftAlone = draft.stored && !changed && field.options.required !== true;
  if (isLeftAlone || !isRequired(field, draft.stored !== undefined)) return false;
  if (isChoice(entry)) {
    const isEmpty = entry.kept.length + entry.wanted.length === 0;
    return isEmpty && (changed || shownKeys(entry.field, draft).length === 0);
  }
  return (
    isBlank(value) ||
    (Array.isArray(value) && value.length === 0 && entry.field.codec.kind !== 'json') ||
    (entry.field.element === 'checkbox' && !value)
  );
}

function currentValue(draft: Draft, field: ValueField, name: string): ValueEntry {
  return { field, name, submitted: false, changed: false, value: shownValue(field, draft) };
}

function readScalar(
  { conventions }: Attempt,
  draft: Draft,
  entry: ValueEntry,
  input: unknown,
): Problem | undefined {
  const { field, value: current } = entry;
  const { stored } = draft;
  // Comparing the text first keeps whatever the row holds, also what could not be typed or would be
  // cleaned up.
  const isPreset =
    stored !== undefined || (!field.writeOnly && field.column?.get(draft.entity) !== undefined);
  const isEcho = () =>
    field.codec.kind === 'set'
      ? input !== null && isUntouched(field, input, draft, conventions)
      : isEchoOf(input, shownText(field, draft, conventions));
  if (isPreset && field.column && isEcho()) return undefined;

  let value = readEdited(field, input, stored, conventions);
  if (value === null && stored && field.writeOnly && input !== null) return undefined;
  if (value === null && !field.nullable) {
    const hasDefault =
      !stored && field.column?.metadata.default !== undefined && field.element !== 'checkbox';
    value = hasDefault ? undefined : emptyValue(field.codec);
  }
  if (value instanceof Problem) return value;
  entry.changed = !stored || field.writeOnly || !sameValue(field.codec, value, current);
  if (entry.changed) entry.value = value;
  return undefined;
}

function currentChoice({ entity, stored }: Draft, field: ChoiceField, name: string): ChoiceEntry {
  const kept = stored?.related.get(field) ?? [];
  const value = stored ? choiceValue(field, kept) : relatedOf(entity, field.relation);
  return { field, name, submitted: false, changed: false, value, kept, wanted: [] };
}

export function choiceValue(field: ChoiceField, rows: readonly Found[]): unknown {
  return field.many ? rows.map(({ entity }) => entity) : (rows[0]?.entity ?? null);
}

function readChoice(
  { limits }: Attempt,
  { stored }: Draft,
  entry: ChoiceEntry,
  input: unknown,
): Problem | undefined {
  const { field, kept: current } = entry;
  const { key: codec } = field.target;
  if (!field.many && Array.isArray(input) && codec.columns.length === 1) return WRONG_TYPE;
  const items = chosenItems(field, input);
  if (items.length > limits.listLength) return tooLarge('listLength', limits);

  const held = new Set(current.map(({ key }) => key.text));
  const staying = new Set<string>();
  const wanted = new Map<string, RowKey>();
  for (const item of items) {
    if (held.has(item as string)) {
      staying.add(item as string);
      continue;
    }
    const key = codec.parse(item);
    if (!key) return invalidChoice(item);
    if (held.has(key.text)) staying.add(key.text);
    else wanted.set(key.text, key);
  }

  const drops = staying.size < current.length;
  if (drops && isInverse(field.relation) && !mayBeEmpty(inverseOf(field.relation)))
    return new Problem('cannot_remove');
  if (items.length === 0 && !mayBeEmpty(field.relation)) return drops ? REQUIRED : undefined;
  entry.kept = drops ? current.filter(({ key }) => staying.has(key.text)) : current;
  entry.wanted = [...wanted.values()];
  entry.changed = !stored || drops || wanted.size > 0;
  return undefined;
}
