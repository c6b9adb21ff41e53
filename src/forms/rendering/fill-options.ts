import { groupBy } from '../../support/group-by.js';
import { positionsIn, type Option } from '../choices/option-list.js';
import { spellPins, type Pin } from '../choices/pin.js';
import { searchedColumns } from '../choices/search.js';
import { isRequired } from '../definition/field-rules.js';
import type { ChoiceField, InputField, ValueField } from '../definition/shape.js';
import { givenOptions } from '../definition/value-options.js';
import { Problem, type MessageCode } from '../messages.js';
import { resolve } from '../options/validator.js';
import type { StoredRow } from '../state/stored-row.js';
import { lookUp } from '../storage/lookup.js';
import type { Found } from '../storage/projection.js';
import type { Attempt } from '../validation/attempt.js';
import { listedOptions, valuesIn, type View } from './description.js';

/** One place where a field's options are shown. In a collection there is one for each row. */
export interface Offer {
  readonly view: View;
  readonly stored?: StoredRow;
  /** The values that the row holds. */
  readonly shown: readonly string[];
  readonly pins: readonly Pin[];
}

/**
 * Loads a field's options once, however many rows show them. A current value is shown even where it
 * is no longer on offer.
 */
export async function fillOptions(
  attempt: Attempt,
  field: InputField,
  offers: readonly Offer[],
): Promise<void> {
  for (const alike of groupBy(offers, ({ pins }) => spellPins(pins)).values())
    await fillAlike(attempt, field, alike);
}

async function fillAlike(
  attempt: Attempt,
  field: InputField,
  offers: readonly Offer[],
): Promise<void> {
  const listed = await optionsOf({ ...attempt, pins: offers[0]?.pins }, field);
  const positions = positionsIn(listed);
  const unlisted =
    field.kind === 'choice' ? await unlistedOptions(attempt, field, offers, positions) : undefined;
  for (const offer of offers) {
    const { view, shown } = offer;
    const wanted = new Set(view.search ? [...shown, ...valuesIn(view)] : shown);
    const missing = [...wanted].filter((value) => !positions.has(value));
    const kept = missing.flatMap((value) =>
      unlisted ? (unlisted.get(value) ?? []) : { value, label: value },
    );
    view.options = [
      ...(positions.has('') ? [] : emptyOption(attempt, field, offer)),
      ...kept.map(({ group, ...option }) => option),
    ];
    listedOptions.set(view, listed);
  }
}

async function optionsOf(attempt: Attempt, field: InputField): Promise<readonly Option[]> {
  if (field.kind === 'value') return valueOptions(attempt, field);
  return field.options.search ? [] : field.source.list(attempt);
}

async function valueOptions(attempt: Attempt, field: ValueField): Promise<Option[]> {
  const given = await givenOptions(field, attempt, attempt.conventions);
  if (given || field.codec.kind !== 'boolean')
    return given ?? (field.codec.members ?? []).map((value) => ({ value, label: value }));
  return [
    { value: '1', label: text(attempt, field, 'text_yes') },
    { value: '0', label: text(attempt, field, 'text_no') },
  ];
}

async function unlistedOptions(
  attempt: Attempt,
  field: ChoiceField,
  offers: readonly Offer[],
  listed: ReadonlyMap<string, number>,
): Promise<Map<string, Option>> {
  const rows = new Map<string, Found>();
  for (const { stored } of offers)
    for (const row of stored?.related.get(field) ?? [])
      if (!listed.has(row.key.text)) rows.set(row.key.text, row);

  if (field.options.search) {
    searchedColumns(field.source);
    // What was submitted is looked up through the scope, or the label would tell of rows outside
    // it.
    const typed = new Set(offers.flatMap(({ view }) => valuesIn(view)));
    const unknown = [...typed].filter((value) => value !== '' && !rows.has(value));
    if (unknown.length > 0) {
      const keys = unknown.flatMap((value) => field.target.key.parse(value) ?? []);
      const lookup = await field.source.lookup(attempt, keys);
      await lookUp(attempt.em, [lookup]);
      for (const [value, row] of lookup.found) rows.set(value, row);
    }
  }
  const options = await field.source.describe(attempt, [...rows.values()]);
  return new Map(options.map((option) => [option.value, option]));
}

/** Without one, a browser would choose the first option by itself. */
function emptyOption(
  attempt: Attempt,
  field: InputField,
  { view, stored, shown }: Offer,
): Option[] {
  const given = resolve(field.options.emptyOption, attempt.context);
  const isOptional = !isRequired(field, stored !== undefined);
  if (view.multiple) return [];
  if (view.element === 'radio')
    return given !== undefined || isOptional
      ? [{ value: '', label: given ?? text(attempt, field, 'text_none') }]
      : [];
  const isChosen = stored && shown.length > 0 && view.value === shown[0] && !view.search;
  return given !== undefined || isOptional || !isChosen ? [{ value: '', label: given ?? '' }] : [];
}

function text({ messages }: Attempt, field: InputField, code: MessageCode): string {
  return messages.inWords(field.id, new Problem(code), {
    label: field.words,
    messages: field.options.messages,
  });
}
