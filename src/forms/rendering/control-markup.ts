import type { Option } from '../choices/option-list.js';
import type { Attributes } from '../codecs/codec.js';
import type { MessageCode } from '../messages.js';
import type { FormClasses } from '../options/form-options.js';
import { listedOptions, optionsIn, valuesIn, type View } from './description.js';
import { classList, escapeHtml, input, tag } from './html.js';
import { enabled, optionMarkup } from './option-markup.js';

export function invalidState({ messages }: View): Attributes {
  return { 'aria-invalid': messages.length > 0 && 'true' };
}

export function noteIds({ id, help, messages }: View): string | undefined {
  return classList(help && `${id}-help`, messages.length > 0 && `${id}-error`);
}

/** The HTML of the controls themselves: inputs, text areas, selects and lists of boxes. */
export class ControlMarkup {
  constructor(
    private readonly classes: FormClasses,
    private readonly text: (code: MessageCode) => string,
  ) {}

  of(view: View): string {
    const { element, id, name, readOnly } = view;
    const [value = ''] = valuesIn(view);
    if (element === 'select') return this.#select(view);
    if (element === 'hidden') return input({ ...view.attributes, type: 'hidden', id, name, value });
    if (element === 'checkbox') {
      const state = { value: '1', checked: value === '1', ...(readOnly && { disabled: true }) };
      return input({ type: 'checkbox', ...this.#common(view, this.classes.check), ...state });
    }
    if (element === 'file')
      return input({
        type: 'file',
        disabled: readOnly,
        ...this.#common(view, this.classes.control),
      });
    const settings = { readonly: readOnly, ...this.#common(view, this.classes.control) };
    if (element !== 'textarea') return input({ type: element, ...settings, value });
    // A parser drops the first line break after the tag.
    const lead = /^[\r\n]/.test(value) ? '\n' : '';
    return tag('textarea', settings, lead + escapeHtml(value));
  }

  /** Radio buttons or checkboxes, with a fieldset around each group of options. */
  boxes(view: View): string {
    const chosen = new Set(valuesIn(view));
    let html = '';
    let group: string | undefined;
    for (const [index, option] of optionsIn(view).entries()) {
      if (option.group !== group) {
        if (group !== undefined) html += '</fieldset>';
        group = option.group;
        if (group !== undefined) html += `<fieldset>${tag('legend', {}, escapeHtml(group))}`;
      }
      html += this.#box(view, option, `${view.id}--${index}`, chosen.has(option.value));
    }
    return group === undefined ? html : `${html}</fieldset>`;
  }

  #box(view: View, option: Option, id: string, checked: boolean): string {
    const own = (checked && option.attributes ? enabled(option) : option).attributes;
    const box = input({
      type: view.multiple ? 'checkbox' : 'radio',
      name: view.name,
      required: view.required && !view.multiple,
      disabled: view.readOnly,
      ...view.attributes,
      ...(view.multiple && invalidState(view)),
      ...own,
      ...(view.readOnly && { disabled: true }),
      id,
      class: classList(this.#classOf(view, this.classes.check), own?.class),
      value: option.value,
      checked,
    });
    return `<div>${box}<label for="${escapeHtml(id)}">${escapeHtml(option.label)}</label></div>`;
  }

  #select(view: View): string {
    const chosen = valuesIn(view);
    const settings = {
      multiple: view.multiple,
      disabled: view.readOnly,
      ...this.#common(view, this.classes.select ?? this.classes.control),
      ...this.#search(view),
    };
    const own = optionMarkup(view.options ?? [], chosen);
    return tag('select', settings, own + optionMarkup(listedOptions.get(view) ?? [], chosen));
  }

  #search({ search }: View): Attributes | undefined {
    if (search?.url === undefined) return undefined;
    const texts = {
      none: this.text('text_no_matches'),
      count: this.text('text_matches'),
      more: this.text('text_more_matches'),
      choose: this.text('text_choose_match'),
      failed: this.text('text_search_failed'),
      remove: this.text('text_remove'),
    };
    return {
      'data-search-url': search.url,
      'data-search-field': search.field,
      'data-search-within': search.within,
      'data-search-texts': JSON.stringify(texts),
    };
  }

  #common(view: View, hook: string | undefined): Attributes {
    return {
      id: view.id,
      name: view.name,
      required: view.required,
      ...view.attributes,
      class: this.#classOf(view, hook),
      ...invalidState(view),
      'aria-describedby': noteIds(view),
    };
  }

  #classOf({ attributes, messages }: View, hook: string | undefined): string | undefined {
    return classList(hook, attributes?.class, messages.length > 0 && this.classes.invalid);
  }
}
