import { assertKnownNames } from '../../support/assert-options.js';
import { definitionError } from '../errors.js';
import { assertKinds } from './option-kinds.js';

const COMMON = ['label', 'help', 'messages', 'validators'];
const INPUT = [...COMMON, 'required', 'readOnly', 'attributes', 'emptyOption', 'valueOptions'];
const FIELDSET = [...COMMON, 'fields', 'unmapped'];
const CHOICE = [
  ...INPUT,
  'property',
  'labelGenerator',
  'where',
  'order',
  'relations',
  'scope',
  'findMethod',
  'optionAttributes',
  'optgroupIdentifier',
  'optgroupDefault',
  'search',
  'maxOptions',
  'cache',
  'allowMove',
  'tree',
];

const OPEN = ['context', 'validationGroup', 'locale', 'timeZone', 'messages', 'translate', 'id'];

const KNOWN = {
  open: OPEN,
  create: [...OPEN, 'values'],
  limits: ['fields', 'depth', 'listLength', 'index', 'bytes'],
  search: ['url', 'properties', 'match', 'pageSize'],
  field: [...INPUT, 'element', 'trim', 'writeOnly'],
  file: [...COMMON, 'required', 'readOnly', 'attributes', 'accept', 'maxBytes', 'store'],
  classValidator: [
    'groups',
    'always',
    'strictGroups',
    'stopAtFirstError',
    'skipNullProperties',
    'skipMissingProperties',
    'dismissDefaultMessages',
  ],
  select: CHOICE,
  radio: CHOICE,
  checkboxes: CHOICE,
  fieldset: FIELDSET,
  collection: [...FIELDSET, 'allowAdd', 'allowRemove', 'extra', 'min', 'max'],
  hydrator: [
    'byValue',
    'namingStrategy',
    'strategies',
    'filter',
    'fields',
    'addOnly',
    'locale',
    'timeZone',
    'messages',
    'translate',
    'limits',
  ],
  form: [
    'fields',
    'unmapped',
    'validators',
    'messages',
    'translate',
    'locale',
    'timeZone',
    'groups',
    'classes',
    'limits',
    'stale',
    'secret',
    'explainError',
    'ignoreEntityRules',
    'id',
  ],
};

/** Without a compiler, a misspelt `where` would offer every tenant's rows. */
export function assertKnownOptions(subject: string, kind: string, options: object): void {
  if (!Object.hasOwn(KNOWN, kind))
    throw definitionError(subject, 'give `true` or an element such as field() or objectSelect().');
  const known = KNOWN[kind as keyof typeof KNOWN];
  assertKnownNames(options, known, (problem) => definitionError(subject, `there is ${problem}`));
  assertKinds(subject, options);
  for (const name of ['limits', 'search']) {
    const inner: unknown = Reflect.get(options, name);
    if (typeof inner === 'object' && inner !== null) assertKnownOptions(subject, name, inner);
  }
}
