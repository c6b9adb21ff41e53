import type { Control, Conventions } from '../codecs/codec.js';
import { decimalMark } from '../codecs/number-spelling.js';
import type { ValueField } from '../definition/shape.js';
import { Problem } from '../messages.js';

/**
 * Browsers blank a value that is not in the type's own spelling, and the form would then erase it.
 */
const SPELLINGS: Readonly<Record<string, RegExp>> = {
  number: /^-?(\d+|\d*\.\d+)(e[+-]?\d+)?$/i,
  date: /^\d{4}-\d\d-\d\d$/,
  time: /^([01]\d|2[0-3]):\d\d(:\d\d(\.\d{1,3})?)?$/,
  'datetime-local': /^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d{1,3})?)?$/,
};

/**
 * The control that the field asks for, or a plainer one where that could not give `text` back
 * unaltered.
 */
export function controlFor(field: ValueField, text: string, conventions: Conventions): Control {
  const natural = field.codec.control(text, conventions);
  const type = field.element ?? natural.type;
  if (['select', 'radio', 'checkbox', 'checkboxes', 'hidden'].includes(type)) return { type };
  const attributes =
    type === natural.type || field.codec.kind === 'text' ? natural.attributes : undefined;
  if (/[\r\n]/.test(text))
    return {
      type: 'textarea',
      attributes: field.codec.kind === 'text' || type === 'textarea' ? attributes : undefined,
    };
  if ((type === 'email' || type === 'url') && text !== text.trim())
    return { type: 'text', attributes };

  // A number input submits a decimal point, which the locale may read as a thousands separator.
  if (type === 'number' && field.codec.kind === 'number' && decimalMark(conventions) !== '.')
    return natural;

  const spelling = SPELLINGS[type];
  const fits =
    !spelling ||
    text === '' ||
    (spelling.test(text) && !(field.codec.parse(text, conventions) instanceof Problem));
  return fits ? { type, attributes } : { type: 'text' };
}
