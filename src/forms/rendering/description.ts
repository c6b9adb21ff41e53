import type { Option } from '../choices/option-list.js';
import type { Attributes } from '../codecs/codec.js';
import type { FormMessage, FormMessages } from '../messages.js';

export interface OptionDescription extends Option {
  readonly selected: boolean;
}

export interface FieldDescription<Options = OptionDescription> {
  /** The name to submit it under. */
  name: string;
  id: string;
  label: string;
  help?: string;
  /**
   * `select`, `radio`, `checkboxes`, `textarea`, `fieldset`, `collection`, `row`, or the type of an
   * `<input>`.
   */
  element: string;
  messages: FormMessage[];
  /** A list where `multiple`. A checkbox has `1` or `0`. */
  value?: string | string[];
  required?: boolean;
  readOnly?: boolean;
  multiple?: boolean;
  attributes?: Attributes;
  options?: Options[];
  /** In search mode: where to search, and the `field` and `within` to send along. */
  search?: { field: string; url?: string; within?: string };
  /** Of a file input: whether the row has a file, and the checkbox that removes it if it may go. */
  file?: { present: boolean; remove?: { name: string; checked: boolean } };
  /** Of a fieldset or a row. */
  fields?: FieldDescription<Options>[];
  /** Of a collection. */
  rows?: FieldDescription<Options>[];
  /** A blank row, with `placeholder` where its number goes. None where rows cannot be added. */
  template?: FieldDescription<Options>;
  placeholder?: string;
  nextIndex?: number;
  /** Of a row: what to submit as `_key`, empty for a new one. */
  key?: string;
  /** Of a row that may be removed: the state of `_remove`. */
  remove?: boolean;
}

export interface FormDescription {
  id: string;
  /** What to submit as `_form`. */
  token: string;
  csrf?: { name: string; value: string };
  /** Set where the form has file inputs. */
  enctype?: 'multipart/form-data';
  fields: FieldDescription[];
  messages: FormMessages;
}

export type View = FieldDescription<Option>;

/**
 * The long list that follows a view's own `options`. It is kept apart, uncopied, so that its markup
 * can be reused.
 */
export const listedOptions = new WeakMap<View, readonly Option[]>();

/** The texts that a view shows as its value. */
export function valuesIn({ value }: View): readonly string[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? value : [value];
}

export function addHelp(view: View, text: string): void {
  view.help = view.help ? `${view.help} ${text}` : text;
}

export function optionsIn(view: View): Option[] {
  return [...(view.options ?? []), ...(listedOptions.get(view) ?? [])];
}

export function describeView(view: View): FieldDescription {
  const { options, fields, rows, template, ...rest } = view;
  const chosen = new Set([view.value].flat());
  const all = options && optionsIn(view);
  return {
    ...(JSON.parse(JSON.stringify(rest)) as typeof rest),
    ...(all && {
      options: all.map((option) => ({ ...option, selected: chosen.has(option.value) })),
    }),
    ...(fields && { fields: fields.map(describeView) }),
    ...(rows && { rows: rows.map(describeView) }),
    ...(template && { template: describeView(template) }),
  };
}
