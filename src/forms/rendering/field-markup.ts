import type { Attributes } from '../codecs/codec.js';
import type { MessageCode, MessageParams } from '../messages.js';
import type { FormClasses } from '../options/form-options.js';
import { DETOUR, SEARCH_TEXT } from '../validation/detours.js';
import { ROW_KEY, ROW_REMOVE } from '../validation/rows.js';
import { ControlMarkup, invalidState, noteIds } from './control-markup.js';
import type { View } from './description.js';
import { classList, escapeHtml, input, tag } from './html.js';

/** The HTML of a field: its label, control and notes, and the fields within it. */
export class FieldMarkup {
  /** Whether any of the markup so far has a button that submits the form without saving it. */
  hasDetours = false;
  readonly #controls: ControlMarkup;

  constructor(
    private readonly classes: FormClasses,
    private readonly text: (code: MessageCode, params?: MessageParams) => string,
  ) {
    this.#controls = new ControlMarkup(classes, text);
  }

  of(view: View): string {
    const { element, fields } = view;
    if (element === 'collection') return this.#collection(view);
    if (fields) return this.#group(view, this.#all(fields) + this.#rowControls(view));
    if (element === 'checkboxes') return this.#group(view, this.#controls.boxes(view));
    if (element === 'radio') {
      const role = { role: 'radiogroup', ...invalidState(view) };
      return this.#group(view, this.#controls.boxes(view), role);
    }
    const control = this.#controls.of(view);
    if (element === 'hidden') return control + this.#notes(view);

    const label = this.#label(view.id, view.label);
    const content = element === 'checkbox' ? control + label : label + control;
    const settings = { class: this.#classOf(view, this.classes.field) };
    return `${tag('div', settings, content + this.#extras(view) + this.#notes(view))}\n`;
  }

  #extras({ id, label, file, search, readOnly }: View): string {
    if (file?.remove)
      return this.#removeBox(
        `${id}--remove`,
        file.remove.name,
        file.remove.checked,
        'text_remove_file',
      );
    if (!search || readOnly) return '';
    const purpose = this.text('text_search_for', { label });
    const settings = { name: SEARCH_TEXT + id, class: this.classes.control, 'aria-label': purpose };
    return this.#detour(id, 'text_search', input({ type: 'search', ...settings }));
  }

  /** What stands in for the script. */
  #detour(id: string, text: MessageCode, content = ''): string {
    this.hasDetours = true;
    const settings = { name: DETOUR, value: id, class: this.classes.button, formnovalidate: true };
    return tag('noscript', {}, content + tag('button', settings, escapeHtml(this.text(text))));
  }

  #all(views: readonly View[]): string {
    return views.map((view) => this.of(view)).join('');
  }

  #collection(view: View): string {
    const { rows = [], template, nextIndex, placeholder } = view;
    const adding = template ? this.#adding(template) + this.#detour(view.id, 'text_add_row') : '';
    const numbering = { 'data-next-index': nextIndex, 'data-placeholder': placeholder };
    return this.#group(view, this.#all(rows) + adding, numbering);
  }

  #adding(template: View): string {
    const settings = {
      type: 'button',
      class: this.classes.button,
      'data-add-row': true,
      hidden: true,
    };
    const button = tag('button', settings, escapeHtml(this.text('text_add_row')));
    return tag('template', {}, this.of(template)) + button;
  }

  #rowControls({ key, remove, name, id }: View): string {
    if (key === undefined) return '';
    const hidden = input({ type: 'hidden', name: `${name}[${ROW_KEY}]`, value: key });
    if (remove === undefined) return hidden;
    return (
      hidden +
      this.#removeBox(`${id}-${ROW_REMOVE}`, `${name}[${ROW_REMOVE}]`, remove, 'text_remove')
    );
  }

  #removeBox(id: string, name: string, checked: boolean, text: MessageCode): string {
    const { check, field } = this.classes;
    const box = input({ type: 'checkbox', id, name, class: check, value: '1', checked });
    return tag('div', { class: field }, box + this.#label(id, this.text(text)));
  }

  #label(id: string, text: string): string {
    return tag('label', { for: id, class: this.classes.label }, escapeHtml(text));
  }

  #group(view: View, content: string, more: Attributes = {}): string {
    const { fieldset, row = fieldset, legend } = this.classes;
    const settings = {
      id: view.id,
      class: this.#classOf(view, view.element === 'row' ? row : fieldset),
      'aria-describedby': noteIds(view),
      ...more,
    };
    const heading = tag('legend', { class: legend }, escapeHtml(view.label)) + this.#notes(view);
    return `${tag('fieldset', settings, `${heading}\n${content}`)}\n`;
  }

  #classOf({ messages }: View, hook: string | undefined): string | undefined {
    return classList(hook, messages.length > 0 && this.classes.fieldInvalid);
  }

  #notes({ id, help, messages }: View): string {
    const note = (kind: 'help' | 'error', text: string) =>
      tag('p', { id: `${id}-${kind}`, class: this.classes[kind] }, escapeHtml(text));
    const errors = messages.map(({ message }) => message);
    const helping = help ? note('help', help) : '';
    return errors.length > 0 ? helping + note('error', errors.join(' ')) : helping;
  }
}
