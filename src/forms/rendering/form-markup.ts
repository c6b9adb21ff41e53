import type { Attributes } from '../codecs/codec.js';
import {
  FORM_KEY,
  Problem,
  type MessageCode,
  type MessageList,
  type MessageParams,
} from '../messages.js';
import type { FormClasses } from '../options/form-options.js';
import type { FormDescription, View } from './description.js';
import { FieldMarkup } from './field-markup.js';
import { classList, escapeHtml, input, tag } from './html.js';

export interface RenderOptions {
  action?: string;
  /** The button's text, or `false` for no button. */
  submit?: string | false;
  /** For the `<form>` element. */
  attributes?: Attributes;
  /** Laid over the definition's. */
  classes?: FormClasses;
  /** By default, what the CSRF middleware has set for this request. */
  csrf?: { name: string; value: string };
}

/** A form's HTML in pieces, to lay out by hand within your own `<form>`. */
export interface FormParts {
  /** The `_form` and CSRF inputs. */
  hidden: string;
  /** Empty where there are no messages. */
  summary: string;
  fields: Record<string, string>;
  /** Set where the form has file inputs. Your `<form>` must then have this `enctype`. */
  enctype?: 'multipart/form-data';
}

export interface Page extends Pick<FormDescription, 'id' | 'token' | 'csrf' | 'enctype'> {
  readonly views: readonly View[];
  readonly messages: MessageList;
}

/** Enter presses a form's first button, which must be one that saves. */
const DEFAULT_BUTTON = '<noscript><button hidden></button></noscript>';

export function renderParts(page: Page, classes: FormClasses): FormParts {
  const { token, csrf, enctype, views } = page;
  const markup = new FieldMarkup(classes, (code, params) => textOf(page, code, params));
  const fields = Object.fromEntries(views.map((view) => [view.name, markup.of(view)]));
  const hidden = [
    input({ type: 'hidden', name: FORM_KEY, value: token }),
    csrf ? input({ type: 'hidden', name: csrf.name, value: csrf.value }) : '',
    markup.hasDetours ? DEFAULT_BUTTON : '',
  ];
  return {
    hidden: hidden.join(''),
    summary: summaryOf(page, classes),
    fields,
    ...(enctype && { enctype }),
  };
}

export function renderForm(
  page: Page,
  classes: FormClasses,
  { action, submit = textOf(page, 'text_submit'), attributes }: RenderOptions,
): string {
  const { hidden, summary, fields } = renderParts(page, classes);
  const buttonSettings = { type: 'submit', class: classes.submit ?? classes.button };
  const button = submit === false ? '' : `${tag('button', buttonSettings, escapeHtml(submit))}\n`;
  const settings = {
    id: page.id,
    method: 'post',
    action,
    enctype: page.enctype,
    'accept-charset': 'utf-8',
    ...attributes,
    class: classList(classes.form, attributes?.class),
  };
  // Unlike join, concatenation does not copy long lists of options.
  const content = Object.values(fields).reduce(
    (html, field) => html + field,
    `${hidden}\n${summary}`,
  );
  return tag('form', settings, content + button);
}

function summaryOf(page: Page, classes: FormClasses): string {
  if (page.messages.count === 0) return '';
  const places = new Map<string, { id: string; label: string }>();
  const visit = ({ name, id, label, element, fields = [], rows = [] }: View, within?: string) => {
    const whole = within ? `${within}, ${label}` : label;
    places.set(name, { id, label: whole });
    for (const inner of [...fields, ...rows])
      visit(inner, element === 'collection' ? within : whole);
  };
  for (const view of page.views) visit(view);

  const items = Object.entries(page.messages.toObject()).flatMap(([name, messages]) => {
    const place = places.get(name);
    const linked = (message: string) =>
      place
        ? tag('a', { href: `#${place.id}` }, escapeHtml(`${place.label}: ${message}`))
        : escapeHtml(message);
    return messages.map(({ message }) => tag('li', {}, linked(message)));
  });
  const content =
    tag('p', {}, escapeHtml(textOf(page, 'text_summary'))) + tag('ul', {}, items.join(''));
  const id = `${page.id}--summary`;
  return `${tag('div', { id, class: classes.summary, role: 'alert', tabindex: -1 }, content)}\n`;
}

function textOf({ messages }: Page, code: MessageCode, params?: MessageParams): string {
  return messages.inWords(FORM_KEY, new Problem(code, params));
}
