import { getOrCreate } from '../../support/get-or-create.js';
import { positionsIn, type Option } from '../choices/option-list.js';
import { attributes, escapeHtml } from './html.js';

interface Markup {
  readonly html: string;
  /** Where each option's attributes end. */
  readonly ends: readonly number[];
}

const markups = new WeakMap<readonly Option[], Markup>();

/**
 * The markup of a list is made once, and `selected` is spliced in for each control that shows it.
 */
export function optionMarkup(options: readonly Option[], chosen: readonly string[]): string {
  const positions = positionsIn(options);
  const selected = [...new Set(chosen)]
    .map((value) => positions.get(value))
    .filter((index) => index !== undefined)
    .sort((a, b) => a - b);
  // A browser does not submit a disabled option, so the form would drop a value that the row holds.
  const isDisabled = (index: number) => Boolean(options[index]?.attributes?.disabled);
  if (selected.some(isDisabled))
    return optionMarkup(
      options.map((option, index) => (selected.includes(index) ? enabled(option) : option)),
      chosen,
    );

  const { html, ends } = getOrCreate(markups, options, () => build(options));
  let result = '';
  let start = 0;
  for (const index of selected) {
    const end = ends[index] ?? start;
    result += `${html.slice(start, end)} selected`;
    start = end;
  }
  return result + html.slice(start);
}

export function enabled(option: Option): Option {
  return { ...option, attributes: { ...option.attributes, disabled: undefined } };
}

function build(options: readonly Option[]): Markup {
  const ends: number[] = [];
  let html = '';
  let group: string | undefined;
  for (const option of options) {
    if (option.group !== group) {
      html +=
        (group === undefined ? '' : '</optgroup>') +
        (option.group === undefined ? '' : `<optgroup label="${escapeHtml(option.group)}">`);
      group = option.group;
    }
    const own = option.attributes && {
      ...option.attributes,
      value: undefined,
      selected: undefined,
    };
    const start = `<option value="${escapeHtml(option.value)}"${own ? attributes(own) : ''}`;
    ends.push(html.length + start.length);
    html += `${start}>${escapeHtml(option.label)}</option>`;
  }
  return { html: group === undefined ? html : `${html}</optgroup>`, ends };
}
