import { groupBy } from '../../support/group-by.js';
import { positionsIn, type Option } from '../choices/option-list.js';
import { spellPins, type Pin } from '../choices/pin.js';
import { isSameText, searchChoices, searchedColumns } from '../choices/search.js';
import { isRequired } from '../definition/field-rules.js';
import type { ChoiceField, InputField } from '../definition/shape.js';
import { Problem } from '../messages.js';
import { resolve } from '../options/validator.js';
import type { StoredRow } from '../state/stored-row.js';
import { lookUp } from '../storage/lookup.js';
import type { Found } from '../storage/projection.js';
import { wordsFor, type Attempt } from '../validation/attempt.js';
import { optionsOfValue } from '../validation/value-options.js';
import { addHelp, listedOptions, valuesIn, type View } from './description.js';

/** One place where a field's options are shown. In a collection there is one for each row. */
export interface Offer {
  readonly view: View;
  readonly stored?: StoredRow;
  /** The values that the row holds. */
  readonly shown: readonly string[];
  readonly pins: readonly Pin[];
  /** What was typed to search without JavaScript. */
  readonly searchText?: string;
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
  if (field.kind !== 'choice') return;
  for (const offer of offers)
    if (offer.searchText !== undefined) await addMatches(attempt, field, offer);
}

/** Offers the first page of matches, and chooses the one that the text plainly means. */
async function addMatches(
  attempt: Attempt,
  field: ChoiceField,
  { view, pins, searchText = '' }: Offer,
): Promise<void> {
  const { options, more } = await searchChoices(field.source, { ...attempt, pins }, searchText, 1);
  const exact = options.filter(({ label }) => isSameText(label, searchText));
  const [meant, rival] = exact.length > 0 ? exact : options;
  if (
    meant &&
    !rival &&
    searchText !== '' &&
    !meant.attributes?.disabled &&
    (exact.length > 0 || !more)
  )
    view.value = view.multiple ? [...new Set([...valuesIn(view), meant.value])] : meant.value;

  const present = new Set(view.options?.map(({ value }) => value));
  listedOptions.set(
    view,
    options.filter(({ value }) => !present.has(value)),
  );
  const count = `${options.length}${more ? '+' : ''}`;
  const outcome =
    options.length > 0 ? new Problem('text_matches', { count }) : new Problem('text_no_matches');
  addHelp(view, wordsFor(attempt, field, outcome));
}

async function fillAlike(
  attempt: Attempt,
  field: InputField,
  offers: readonly Offer[],
): Promise<void> {
  const listed = await optionsOf(attempt, field, offers[0]?.pins);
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

async function optionsOf(
  attempt: Attempt,
  field: InputField,
  pins: readonly Pin[] | undefined,
): Promise<readonly Option[]> {
  if (field.kind === 'value') return optionsOfValue(attempt, field);
  const { em, context } = attempt;
  return field.options.search ? [] : field.source.list({ em, context, pins });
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
      ? [{ value: '', label: given ?? wordsFor(attempt, field, new Problem('text_none')) }]
      : [];
  const isChosen = stored && shown.length > 0 && view.value === shown[0] && !view.search;
  return given !== undefined || isOptional || !isChosen ? [{ value: '', label: given ?? '' }] : [];
}
