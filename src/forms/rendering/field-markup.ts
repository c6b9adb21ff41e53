import type { Attributes } from '../codecs/codec.js';
import type { MessageCode } from '../messages.js';
import { ROW_KEY, ROW_REMOVE } from '../validation/rows.js';
import { listedOptions, type View } from './description.js';
import { classList, escapeHtml, input, tag } from './html.js';
import { enabled, optionMarkup } from './option-markup.js';

/** Class names to put on each kind of element, for a CSS framework. */
export type FormClasses = {
  [
    Part in
      | 'form'
      | 'field'
      | 'fieldInvalid'
      | 'label'
      | 'control'
      | 'select'
      | 'check'
      | 'invalid'
      | 'help'
      | 'error'
      | 'summary'
      | 'fieldset'
      | 'legend'
      | 'row'
      | 'button'
      | 'submit'
  ]?: string;
};

export class FieldMarkup {
  constructor(
    private readonly classes: FormClasses,
    private readonly text: (code: MessageCode) => string,
  ) {}

  of(view: View): string {
    if (view.element === 'collection')
      return this.#group(view, this.#rows(view), {
        'data-next-index': view.nextIndex,
        'data-placeholder': view.placeholder,
      });
    if (view.fields)
      return this.#group(
        view,
        view.fields.map((field) => this.of(field)).join('') + this.#rowControls(view),
      );
    if (view.element === 'radio' || view.element === 'checkboxes')
      return this.#group(
        view,
        this.#boxes(view),
        view.element === 'radio' ? { role: 'radiogroup', ...this.#invalid(view) } : {},
      );
    if (view.element === 'hidden')
      return (
        input({
          ...view.attributes,
          type: 'hidden',
          id: view.id,
          name: view.name,
          value: view.value as string,
        }) + this.#notes(view)
      );

    const label = tag('label', { for: view.id, class: this.classes.label }, escapeHtml(view.label));
    const content =
      view.element === 'checkbox' ? this.#control(view) + label : label + this.#control(view);
    return `${tag('div', { class: classList(this.classes.field, view.messages.length > 0 && this.classes.fieldInvalid) }, content + this.#notes(view))}\n`;
  }

  #control(view: View): string {
    const { element, id, name, value = '', readOnly, required } = view;
    const hook =
      element === 'select'
        ? (this.classes.select ?? this.classes.control)
        : element === 'checkbox'
          ? this.classes.check
          : this.classes.control;
    const common = {
      id,
      name,
      required,
      ...view.attributes,
      class: this.#classOf(view, hook),
      ...this.#invalid(view),
      'aria-describedby': this.#noteIds(view),
    };
    if (element === 'checkbox')
      return input({
        type: 'checkbox',
        ...common,
        value: '1',
        checked: value === '1',
        ...(readOnly && { disabled: true }),
      });
    // A parser drops the first line break after the tag.
    if (element === 'textarea')
      return tag(
        'textarea',
        { readonly: readOnly, ...common },
        `${/^[\r\n]/.test(value as string) ? '\n' : ''}${escapeHtml(value as string)}`,
      );
    if (element !== 'select')
      return input({ type: element, readonly: readOnly, ...common, value: value as string });

    const chosen = [value].flat();
    const options =
      optionMarkup(view.options!, chosen) + optionMarkup(listedOptions.get(view)!, chosen);
    return tag(
      'select',
      { multiple: view.multiple, disabled: readOnly, ...common, ...this.#search(view) },
      options,
    );
  }

  #search({ search }: View): Attributes | undefined {
    if (search?.url === undefined) return undefined;
    const texts = {
      none: this.text('text_no_matches'),
      count: this.text('text_matches'),
      more: this.text('text_more_matches'),
      failed: this.text('text_search_failed'),
      remove: this.text('text_remove'),
    };
    return {
      'data-search-url': search.url,
      'data-search-field': search.field,
      'data-search-texts': JSON.stringify(texts),
    };
  }

  #boxes(view: View): string {
    const chosen = new Set([view.value].flat());
    const type = view.multiple ? 'checkbox' : 'radio';
    const shared = {
      type,
      name: view.name,
      required: view.required && !view.multiple,
      disabled: view.readOnly,
      ...view.attributes,
      ...(view.multiple && this.#invalid(view)),
    };
    const heading = (name: string) => `<fieldset>${tag('legend', {}, escapeHtml(name))}`;
    let html = '';
    let group: string | undefined;
    for (const [index, option] of [...view.options!, ...listedOptions.get(view)!].entries()) {
      if (option.group !== group)
        html +=
          (group === undefined ? '' : '</fieldset>') +
          (option.group === undefined ? '' : heading(option.group));
      group = option.group;
      const checked = chosen.has(option.value);
      const own = (checked && option.attributes ? enabled(option) : option).attributes;
      const id = `${view.id}--${index}`;
      const box = input({
        ...shared,
        ...own,
        ...(view.readOnly && { disabled: true }),
        id,
        class: classList(this.#classOf(view, this.classes.check), own?.class),
        value: option.value,
        checked,
      });
      html += `<div>${box}<label for="${escapeHtml(id)}">${escapeHtml(option.label)}</label></div>`;
    }
    return group === undefined ? html : `${html}</fieldset>`;
  }

  #rows({ rows = [], template }: View): string {
    const adding =
      template &&
      tag('template', {}, this.of(template)) +
        tag(
          'button',
          { type: 'button', class: this.classes.button, 'data-add-row': true, hidden: true },
          escapeHtml(this.text('text_add_row')),
        );
    return rows.map((row) => this.of(row)).join('') + (adding ?? '');
  }

  #rowControls({ key, remove, name, id }: View): string {
    if (key === undefined) return '';
    const hidden = input({ type: 'hidden', name: `${name}[${ROW_KEY}]`, value: key });
    if (remove === undefined) return hidden;
    const box = input({
      type: 'checkbox',
      id: `${id}-${ROW_REMOVE}`,
      name: `${name}[${ROW_REMOVE}]`,
      class: this.classes.check,
      value: '1',
      checked: remove,
    });
    return (
      hidden +
      tag(
        'div',
        { class: this.classes.field },
        box +
          tag(
            'label',
            { for: `${id}-${ROW_REMOVE}`, class: this.classes.label },
            escapeHtml(this.text('text_remove')),
          ),
      )
    );
  }

  #group(view: View, content: string, more: Attributes = {}): string {
    const { classes } = this;
    const hook = classList(
      view.element === 'row' ? (classes.row ?? classes.fieldset) : classes.fieldset,
      view.messages.length > 0 && classes.fieldInvalid,
    );
    const legend = tag('legend', { class: classes.legend }, escapeHtml(view.label));
    return `${tag('fieldset', { id: view.id, class: hook, 'aria-describedby': this.#noteIds(view), ...more }, `${legend}${this.#notes(view)}\n${content}`)}\n`;
  }

  #classOf({ attributes, messages }: View, hook: string | undefined): string | undefined {
    return classList(hook, attributes?.class, messages.length > 0 && this.classes.invalid);
  }

  #invalid({ messages }: View): Attributes {
    return { 'aria-invalid': messages.length > 0 && 'true' };
  }

  #noteIds({ id, help, messages }: View): string | undefined {
    return classList(help && `${id}-help`, messages.length > 0 && `${id}-error`);
  }

  #notes({ id, help, messages }: View): string {
    const error =
      messages.length > 0
        ? tag(
            'p',
            { id: `${id}-error`, class: this.classes.error },
            escapeHtml(messages.map(({ message }) => message).join(' ')),
          )
        : '';
    return (
      (help ? tag('p', { id: `${id}-help`, class: this.classes.help }, escapeHtml(help)) : '') +
      error
    );
  }
}
