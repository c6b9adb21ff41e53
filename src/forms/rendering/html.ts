import { BundleError } from '../../support/bundle-error.js';
import type { Attributes } from '../codecs/codec.js';

const SPECIAL = /[&<>"'\r]/;
const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
  '\r': '&#13;',
};
const ATTRIBUTE_NAME = /^[a-z_:@][\w:.@-]*$/i;

export function escapeHtml(text: string): string {
  return SPECIAL.test(text)
    ? text.replace(/[&<>"'\r]/g, (character) => ENTITIES[character] ?? character)
    : text;
}

/**
 * Each attribute with a space before it. `true` gives the bare name; `false` and `undefined` give
 * nothing.
 */
export function attributes(values: Attributes): string {
  let html = '';
  for (const name of Object.keys(values)) {
    const value = values[name];
    if (value === undefined || value === false) continue;
    if (!ATTRIBUTE_NAME.test(name))
      throw new BundleError(
        'FORM_DEFINITION_INVALID',
        `${JSON.stringify(name)} cannot be the name of an HTML attribute.`,
      );
    html += value === true ? ` ${name}` : ` ${name}="${escapeHtml(String(value))}"`;
  }
  return html;
}

/** `content` is HTML already. */
export function tag(name: string, values: Attributes, content: string): string {
  return `<${name}${attributes(values)}>${content}</${name}>`;
}

export function input(values: Attributes): string {
  return `<input${attributes(values)}>`;
}

export function classList(...names: (Attributes[string] | null)[]): string | undefined {
  return names.filter(Boolean).join(' ') || undefined;
}
