import type { MessageTexts, Translate } from '../messages.js';
import type { FieldsetOptions } from './elements.js';
import type { Limits } from './limits.js';
import type { ExplainError, FormContext } from './validator.js';

/** What a definition sets for all its forms, and one form may set otherwise. */
export interface Presentation {
  /**
   * Governs decimal marks and date spellings. Without one, only unambiguous spellings are taken.
   */
  locale?: string;
  /** The zone in which date-times are shown and typed; UTC by default. */
  timeZone?: string;
  messages?: MessageTexts;
  translate?: Translate;
  /** The `id` of the `<form>`, and the start of its inputs' ids. */
  id?: string;
}

export interface FormOptions<Entity = Record<string, unknown>>
  extends Pick<FieldsetOptions<Entity>, 'fields' | 'unmapped' | 'validators'>, Presentation {
  /** Named lists of fields, such as `name` or `lines.quantity`, for `setValidationGroup`. */
  groups?: Readonly<Record<string, readonly string[]>>;
  classes?: FormClasses;
  limits?: Partial<Limits>;
  /**
   * What makes a rendered form stale: a change to any column of the row (the default), or only to
   * the form's fields. With `merge`, only a field that both sides changed differently is refused.
   */
  stale?: 'row' | 'fields' | 'merge';
  /**
   * Mixed into the `_form` token, so that nobody can use it to test guesses about columns they are
   * not shown.
   */
  secret?: string;
  /** Turns an error from a setter, a trigger or a CHECK constraint into a message. */
  explainError?: ExplainError;
  /**
   * Silences the warning that the entity has class-validator rules which the form does not check.
   */
  ignoreEntityRules?: boolean;
}

export interface OpenOptions extends Presentation {
  /** Given to `where`, `scope`, validators and the other callbacks. */
  context?: FormContext;
  /** A group's name, or a list of fields. */
  validationGroup?: string | readonly string[];
}

export interface CreateOptions<Entity> extends OpenOptions {
  /** What the new entity starts with, also outside the form's fields. */
  values?: Partial<Entity>;
}

type StyledPart =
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
  | 'submit';

/** Class names to put on each kind of element, for a CSS framework. */
export type FormClasses = { [Part in StyledPart]?: string };
