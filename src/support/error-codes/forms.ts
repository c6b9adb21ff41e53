import type { ErrorArea } from './area.js';

export const forms = {
  title: 'Forms and the hydrator',
  codes: {
    FORM_DEFINITION_INVALID: {
      cause: 'The definition of a form or hydrator has a mistake.',
      remedy: 'Correct the field that the message names.',
    },
    FORM_ENTITY_UNKNOWN: {
      cause: "The manager does not map the form's entity.",
      remedy: 'Add the entity to its driver, or use the manager that has it.',
    },
    FORM_FIELD_UNKNOWN: {
      cause: 'A field was named that the form does not have, or that is of another kind.',
      remedy: 'Correct the name, or add the field to the form.',
    },
    FORM_KEY_UNKNOWN: {
      cause: 'The key of a new row could not be read back after the insert.',
      remedy: 'Set the key before saving, or map it as generated.',
    },
    FORM_LOCALE_INVALID: {
      cause: 'The locale or the time zone is unknown.',
      remedy: 'Use a language tag such as `de-AT` and a zone such as `Europe/Vienna`.',
    },
    FORM_NOT_VALID: {
      cause: '`getData()` was called on a form that has no valid data.',
      remedy: 'Call it after `isValid()` or `submit()` has succeeded.',
    },
    FORM_TOO_MANY_OPTIONS: {
      cause: 'A select has more options than `maxOptions`.',
      remedy: 'Make it searchable, filter its choices, or raise the limit.',
    },
    FORM_VALUE_MISSING: {
      cause: 'A column needs a value, and neither the form nor a default gives one.',
      remedy: 'Add it to the fields, or pass it in `create(em, { values })`.',
    },
    HYDRATION_FAILED: {
      cause: '`hydrate()` was given values that do not fit. It changed nothing.',
      remedy: "Read the error's `messages`, which are listed by field.",
    },
  },
} satisfies ErrorArea;
