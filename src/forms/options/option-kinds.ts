import { hasMethod, kindOf } from '../../support/value-kind.js';
import { definitionError } from '../errors.js';

type Rule = readonly [expected: string, holds: (value: unknown) => boolean];

const isFunction = (value: unknown) => typeof value === 'function';
const isText = (value: unknown) => typeof value === 'string';
const isValidator = (value: unknown) => isFunction(value) || '~standard' in Object(value);
const oneOf = (...texts: string[]): Rule => [
  texts.map((text) => `"${text}"`).join(' or '),
  (value) => texts.includes(value as string),
];

const FUNCTION: Rule = ['a function', isFunction];
const TEXT_OR_FUNCTION: Rule = [
  'text or a function',
  (value) => isText(value) || isFunction(value),
];

const isMap = (value: unknown) => typeof value === 'object' && !Array.isArray(value);
const isCount = (value: unknown) => Number.isSafeInteger(value) && Number(value) > 0;

/** Each name means the same wherever it is an option. */
const RULES: Readonly<Record<string, Rule>> = {
  labelGenerator: FUNCTION,
  scope: FUNCTION,
  translate: FUNCTION,
  filter: FUNCTION,
  explainError: FUNCTION,
  label: TEXT_OR_FUNCTION,
  help: TEXT_OR_FUNCTION,
  optgroupIdentifier: TEXT_OR_FUNCTION,
  url: TEXT_OR_FUNCTION,
  emptyOption: ['text or a function', (value) => isPrintable(value) || isFunction(value)],
  order: ['a map or a function', (value) => isMap(value) || isFunction(value)],
  attributes: ['a map', isMap],
  optionAttributes: ['a map', isMap],
  pageSize: ['a whole number above 0', isCount],
  property: ['the name of a property', isText],
  groups: ['a list or a map of lists', (value) => typeof value === 'object'],
  maxBytes: ['a number of bytes', isCount],
  store: [
    'an object with put() and remove()',
    (value) => hasMethod(value, 'put') && hasMethod(value, 'remove'),
  ],
  accept: ['media types or endings', (value) => [value].flat().every(isText)],
  stale: oneOf('row', 'fields', 'merge'),
  match: oneOf('contains', 'prefix'),
  valueOptions: ['a list or a function', (value) => Array.isArray(value) || isFunction(value)],
  validators: [
    'a list of functions or schemas',
    (value) => Array.isArray(value) && value.every(isValidator),
  ],
};

/** Refuses options whose values would be ignored, or would fail later with a TypeError. */
export function assertKinds(subject: string, options: object): void {
  for (const [name, value] of Object.entries(options)) {
    // Such as `help: isNew && 'Text'`.
    if (value === undefined || value === null || value === false) continue;
    const [expected, holds] = RULES[name] ?? [];
    if (holds && !holds(value)) {
      const given = name === 'stale' || name === 'match' ? JSON.stringify(value) : kindOf(value);
      throw definitionError(subject, `"${name}" takes ${expected}, not ${given}.`);
    }
    if (name !== 'attributes' && name !== 'optionAttributes') continue;
    for (const [attribute, each] of Object.entries(value)) {
      if (name === 'attributes' || !isFunction(each)) assertAttribute(subject, attribute, each);
    }
  }
}

export function assertAttribute(subject: string, name: string, value: unknown): void {
  if (isPrintable(value)) return;
  throw definitionError(
    subject,
    `the attribute "${name}" takes text, a number or a boolean, not ${kindOf(value)}.`,
  );
}

/**
 * False for what would be shown as "[object Object]". An object that can print itself, such as a
 * URL, is fine.
 */
export function isPrintable(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return !isFunction(value);
  if (Array.isArray(value)) return value.every(isPrintable);
  return hasMethod(value, 'toString') && value.toString !== Object.prototype.toString;
}
