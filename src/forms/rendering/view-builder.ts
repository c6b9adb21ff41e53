import { getOrCreate } from '../../support/get-or-create.js';
import { spellPins } from '../choices/pin.js';
import { readValue } from '../codecs/read-value.js';
import { isScalar } from '../codecs/text-codecs.js';
import { isReadOnly, isRequired } from '../definition/field-rules.js';
import {
  inputName,
  type ChoiceField,
  type Field,
  type InputField,
  type NestedField,
  type Shape,
  type ValueField,
} from '../definition/shape.js';
import { mayBeEmpty, type Holder } from '../mapping/metadata.js';
import { relatedListOf } from '../mapping/properties.js';
import { Problem } from '../messages.js';
import { resolve } from '../options/validator.js';
import { childrenOf } from '../state/stored-row.js';
import { inGroup, labelOf, type Attempt } from '../validation/attempt.js';
import { isData, own, type Data } from '../validation/body.js';
import { DETOUR, searchTextFor } from '../validation/detours.js';
import {
  chosenItems,
  inputOf,
  itemsOf,
  shownKeys,
  shownText,
  shownValue,
  type Shown,
} from '../validation/inputs.js';
import { inheritedBy, offeredPins } from '../validation/pins.js';
import { submittedRows, type SubmittedRow } from '../validation/rows.js';
import { controlFor } from './controls.js';
import type { View } from './description.js';
import { showFile } from './file-view.js';
import { fillOptions, type Offer } from './fill-options.js';

interface Scene extends Shown {
  readonly shape: Shape;
  readonly name: string;
  readonly data?: Data;
  /** Whether the whole row may be left blank, so that the browser must not insist on any of it. */
  readonly optional?: boolean;
}

interface RowToShow extends Omit<Shown, 'entity'> {
  readonly index: number | string;
  readonly data?: Data;
  readonly remove?: boolean;
}

/** Works out what each field shows: the user's input if there is any, else what is stored. */
export class ViewBuilder {
  hasFiles = false;
  readonly #offers = new Map<InputField, Offer[]>();

  constructor(
    private readonly attempt: Attempt,
    private readonly formId: string,
    private readonly body: Data | undefined,
  ) {}

  async build(scene: Scene): Promise<View[]> {
    const views = this.#fields(scene.shape.fields, scene);
    for (const [field, offers] of this.#offers) await fillOptions(this.attempt, field, offers);
    return views;
  }

  #fields(fields: readonly Field[], scene: Scene): View[] {
    return fields
      .filter((field) => inGroup(this.attempt, field))
      .map((field) => {
        const view = this.#start(field, inputName(scene.name, field.path));
        if (field.kind === 'embedded') view.fields = this.#fields(field.fields, scene);
        else if (field.kind !== 'nested') this.#input(view, field, scene);
        else if (field.many) this.#collection(view, field, scene);
        else this.#child(view, field, scene);
        return view;
      });
  }

  #start(field: Field, name: string): View {
    const { context, messages } = this.attempt;
    const id = `${this.formId}-${name.replaceAll(']', '').replace(/[[\s]/g, '-').toLowerCase()}`;
    return {
      name,
      id,
      label: labelOf(field, context),
      help: resolve(field.options.help, context),
      element: 'fieldset',
      messages: messages.of(name),
    };
  }

  #input(view: View, field: InputField, scene: Scene): void {
    const isStored = scene.stored !== undefined;
    view.readOnly = isReadOnly(field, isStored);
    const submitted = view.readOnly
      ? undefined
      : inputOf(field, scene.data, this.attempt.fromBrowser);
    const input = submitted instanceof Problem ? undefined : submitted;
    const shown =
      field.kind === 'value'
        ? this.#value(view, field, scene, input)
        : this.#choice(view, field, scene, input);
    const mayStayEmpty =
      isStored &&
      shown.length === 0 &&
      (field.options.required !== true || (field.kind === 'value' && field.writeOnly));
    view.required =
      isRequired(field, isStored) && !view.readOnly && !scene.optional && !mayStayEmpty;
    if (view.file?.present) view.required = false;
    else if (view.file && field.options.required) view.required = !view.readOnly && !scene.optional;
    view.attributes = { ...view.attributes, ...field.options.attributes };
    if (!['select', 'radio', 'checkboxes'].includes(view.element)) return;
    const offers = getOrCreate(this.#offers, field, () => []);
    const pins = field.kind === 'choice' ? offeredPins(scene.shape, field, scene) : [];
    if (view.search && pins.length > 0) view.search.within = spellPins(pins);
    const searchText =
      view.search && !view.readOnly ? searchTextFor(this.body, view.id) : undefined;
    offers.push({ view, stored: scene.stored, shown, pins, searchText });
  }

  /** Gives the texts that the row itself holds. */
  #value(view: View, field: ValueField, scene: Scene, input: unknown): string[] {
    if (field.upload) {
      this.hasFiles = true;
      showFile(this.attempt, view, field, scene, input);
      return [];
    }
    if (field.codec.kind === 'set') {
      const members = itemsOf(shownValue(field, scene)).map(String);
      Object.assign(view, {
        element: 'checkboxes',
        multiple: true,
        value: input === undefined ? members : itemsOf(input).filter(isScalar).map(String),
      });
      return members;
    }
    const shown = shownText(field, scene, this.attempt.conventions);
    const text =
      input === undefined || field.element === 'password' ? shown : this.#textOf(field, input);
    const { type, attributes } = controlFor(field, text, this.attempt.conventions);
    Object.assign(view, { element: type, attributes, value: text });
    return shown === '' ? [] : [shown];
  }

  #textOf({ codec, element, trim }: ValueField, input: unknown): string {
    if (
      typeof input === 'string' &&
      codec.kind !== 'boolean' &&
      element !== 'select' &&
      element !== 'radio'
    )
      return input;
    const value = readValue(codec, input, this.attempt.conventions, trim);
    if (value instanceof Problem) return isScalar(input) ? String(input) : '';
    return value === null ? '' : codec.format(value, this.attempt.conventions);
  }

  #choice(view: View, field: ChoiceField, scene: Scene, input: unknown): string[] {
    const shown = shownKeys(field, scene);
    const keyOf = (item: unknown) => field.target.key.parse(item)?.text ?? [];
    const keys = input === undefined ? shown : chosenItems(field, input).flatMap(keyOf);
    Object.assign(view, {
      element: field.element,
      multiple: field.many,
      value: field.many ? keys : (keys[0] ?? ''),
    });
    const { search } = field.options;
    if (search)
      view.search = {
        field: field.id,
        url: search === true ? undefined : resolve(search.url, this.attempt.context),
      };
    return shown;
  }

  #child(view: View, field: NestedField, scene: Scene): void {
    const [stored] = childrenOf(scene.stored, field);
    const input = inputOf(field, scene.data, false);
    const entity = stored?.entity ?? presetsOf(field, scene)[0] ?? field.target.create();
    const optional =
      scene.optional || (!stored && (scene.stored !== undefined || mayBeEmpty(field.relation)));
    view.fields = this.#fields(field.shape.fields, {
      name: view.name,
      entity,
      stored,
      optional,
      shape: field.shape,
      inherited: stored ? undefined : inheritedBy(field, scene.entity),
      data: isData(input) ? input : undefined,
    });
  }

  #collection(view: View, field: NestedField, scene: Scene): void {
    const { allowAdd = true, extra = 0, min = 0 } = field.options;
    const presets = presetsOf(field, scene);
    const read = submittedRows(field, inputOf(field, scene.data, false), scene.stored);
    // Rows keep the numbers they were submitted under, which their messages use too.
    const submitted =
      read instanceof Problem || read.length > this.attempt.limits.listLength ? [] : read;
    const named = new Set(submitted.map(({ stored }) => stored));
    let next = submitted.reduce((highest, { index }) => Math.max(highest, index + 1), 0);

    const rows: (Partial<SubmittedRow> & { index: number })[] = [...submitted];
    for (const stored of childrenOf(scene.stored, field))
      if (!named.has(stored)) rows.push({ index: next++, stored });
    const needed = scene.stored ? 0 : min - presets.length;
    const blanks = allowAdd ? Math.max(extra, needed) : 0;
    const wanted = submitted.length > 0 ? 0 : rows.length + presets.length + blanks;
    while (rows.length < wanted) rows.push({ index: next++ });
    if (allowAdd && own(this.body, DETOUR) === view.id) rows.push({ index: next++ });

    view.element = 'collection';
    const inherited = inheritedBy(field, scene.entity);
    view.rows = rows.map((row, position) =>
      this.#row(view, field, { ...row, inherited }, position + 1, presets[row.index]),
    );
    if (!allowAdd) return;
    view.placeholder = `__${field.id.replaceAll('.', '_').toLowerCase()}_index__`;
    view.nextIndex = next;
    view.template = this.#row(
      view,
      field,
      { index: view.placeholder, inherited },
      view.placeholder,
    );
  }

  #row(
    list: View,
    field: NestedField,
    row: RowToShow,
    number: number | string,
    preset?: Holder,
  ): View {
    const { stored, data, inherited, remove = false } = row;
    const view = this.#start(field, inputName(list.name, [row.index]));
    const label = this.attempt.messages.inWords(view.name, new Problem('text_row', { number }), {
      label: list.label,
      messages: field.options.messages,
    });
    const entity = stored?.entity ?? preset ?? field.target.create();
    // A row that is about to be removed need not be complete either.
    const fields = this.#fields(field.shape.fields, {
      name: view.name,
      entity,
      stored,
      data,
      optional: !stored || remove,
      shape: field.shape,
      inherited,
    });
    return {
      ...view,
      element: 'row',
      label,
      help: undefined,
      fields,
      key: stored?.key.text ?? '',
      remove: !stored || field.options.allowRemove ? remove : undefined,
    };
  }
}

function presetsOf(field: NestedField, { entity, stored }: Scene): Holder[] {
  return stored ? [] : relatedListOf(entity, field.relation);
}
