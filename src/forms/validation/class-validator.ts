import type { ValidationError } from 'class-validator';
import { explainMissingPeer } from '../../support/optional-peer.js';
import { isReadOnly } from '../definition/field-rules.js';
import type { EmbeddedField, Field, RelationField } from '../definition/shape.js';
import { definitionError } from '../errors.js';
import type { Holder } from '../mapping/metadata.js';
import { assertKnownOptions } from '../options/known-options.js';
import type { Issue, ValidationContext } from '../options/validator.js';
import { inGroup, type Attempt } from './attempt.js';
import { isWithheld, type Draft, type Entry } from './draft.js';
import { isLeftToDefault, previewOf } from './preview.js';

/** As class-validator's own options of the same names. */
export interface ClassValidatorOptions {
  groups?: readonly string[];
  always?: boolean;
  strictGroups?: boolean;
  stopAtFirstError?: boolean;
  skipNullProperties?: boolean;
  skipMissingProperties?: boolean;
  dismissDefaultMessages?: boolean;
}

interface Place {
  readonly attempt: Attempt;
  readonly draft: Draft;
  readonly embedded: EmbeddedField | undefined;
}

/**
 * What a validator of several fields is run for. Its context does not show that to applications.
 */
export const placesOf = new WeakMap<object, Place>();

export const classValidators = new WeakSet<object>();

/** Holds the fields of a form, fieldset or row to the class-validator rules of their class. */
export function classValidator(
  options: ClassValidatorOptions = {},
): (values: unknown, context: ValidationContext<unknown>) => Promise<Issue[]> {
  assertKnownOptions('classValidator()', 'classValidator', options);
  const validator = async (_values: unknown, context: ValidationContext<unknown>) => {
    const place = placesOf.get(context);
    if (!place) {
      throw definitionError(
        context.field,
        'classValidator() goes among the validators of a form, fieldset or collection.',
      );
    }
    const { validate } = await import('class-validator').catch(
      explainMissingPeer('class-validator', 'classValidator()'),
    );
    const prefix = place.embedded?.path ?? [];
    const subject = prefix.reduce((holder, name) => holder[name] as Holder, previewOf(place.draft));
    const check = async () =>
      validate(subject, {
        skipUndefinedProperties: true,
        forbidUnknownValues: false,
        ...options,
        groups: options.groups && [...options.groups],
      });
    const errors = await check().catch((error: unknown) => {
      // A rule may stumble over a field that was refused. It runs again once that is put right.
      if (place.attempt.messages.count > 0) return [];
      throw error;
    });
    return errors.flatMap((error) => issuesIn(place, error, prefix));
  };
  classValidators.add(validator);
  return validator;
}

function issuesIn(place: Place, error: ValidationError, within: readonly string[]): Issue[] {
  const path = [...within, error.property];
  const input = inputFor(place.attempt, place.draft, path);
  const field = input?.slice(place.embedded?.path.length).join('.');
  const broken = Object.entries(field === undefined ? {} : (error.constraints ?? {}));
  return [
    ...broken.map(([code, message]) => ({ code, message: message || undefined, field })),
    ...(error.children ?? []).flatMap((child) => issuesIn(place, child, path)),
  ];
}

/** The path of the input through which the user could satisfy a rule on this property, if any. */
function inputFor(
  attempt: Attempt,
  draft: Draft,
  path: readonly string[],
): readonly string[] | undefined {
  const dotted = path.join('.');
  const leadsTo = (field: Field) => field.path.every((name, index) => name === path[index]);
  for (const [field, { rows }] of draft.nested) {
    if (!leadsTo(field)) continue;
    const toRow = path.slice(0, field.path.length + (field.many ? 1 : 0));
    if (path.length <= toRow.length) return field.path;
    const row = rows[field.many ? Number(toRow.at(-1)) : 0];
    const inner = row?.submitted && inputFor(attempt, row, path.slice(toRow.length));
    return inner ? [...toRow, ...inner] : undefined;
  }
  const entry = draft.entries.find(({ field }) =>
    field.kind === 'value' ? leadsTo(field) : propertiesOf(field).includes(dotted),
  );
  if (!entry) return draft.shape.embeddeds.find((field) => field.path.join('.') === dotted)?.path;
  return isOpenToRules(attempt, draft, entry) ? entry.field.path : undefined;
}

/** A relation and its foreign key column are one field. */
export function propertiesOf({ relation }: RelationField): string[] {
  const columns = relation.isWithJoinColumn
    ? relation.joinColumns.filter(({ isVirtual }) => !isVirtual)
    : [];
  return [relation, ...columns].map(({ propertyPath }) => propertyPath);
}

function isOpenToRules(attempt: Attempt, draft: Draft, entry: Entry): boolean {
  const { field } = entry;
  if (!inGroup(attempt, field) || isReadOnly(field, draft.stored !== undefined)) return false;
  if (attempt.messages.has(entry.name)) return false;
  if (isWithheld(draft, entry) || (field.kind === 'value' && field.upload)) return false;
  return !isLeftToDefault(entry);
}
