import type { EntityManager } from 'typeorm';
import { hasMethod } from '../../support/value-kind.js';
import { isReadOnly } from '../definition/field-rules.js';
import type { Shape } from '../definition/shape.js';
import { warn } from '../errors.js';
import { classValidators, propertiesOf } from './class-validator.js';

interface Rule {
  readonly propertyName: string;
  readonly type: string;
}

/**
 * Warns if fields have class-validator rules that no validator of the form checks, and says whether
 * it did.
 */
export function warnOfIgnoredRules(em: EntityManager, shape: Shape): boolean {
  const { name, target } = shape.table.metadata;
  const ignored = ignoredIn(shape, target, shape, false);
  if (ignored.length === 0) return false;
  warn(
    em,
    `The form of ${name} does not check the class-validator rules on ${ignored.join(', ')}. ` +
      'Add classValidator() to the validators of the form, fieldset or collection that has them, ' +
      'or set ignoreEntityRules.',
  );
  return true;
}

function ignoredIn(
  shape: Shape,
  type: unknown,
  group: Pick<Shape, 'fields' | 'options'>,
  isNestedIn: boolean,
): string[] {
  const isChecked =
    isNestedIn || (group.options.validators ?? []).some((each) => classValidators.has(each));
  const rules = rulesOf(type);
  return group.fields.flatMap((field) => {
    const paths = field.kind === 'choice' ? propertiesOf(field) : [field.path.join('.')];
    const own = rules.filter(({ propertyName }) =>
      paths.some((path) => path.split('.').at(-1) === propertyName),
    );
    const leadsOn = isChecked && own.some((rule) => rule.type === 'nestedValidation');
    if (field.kind === 'nested')
      return ignoredIn(field.shape, field.target.metadata.target, field.shape, leadsOn);
    if (field.kind === 'embedded') {
      const embedded = shape.table.metadata.findEmbeddedWithPropertyPath(field.path.join('.'));
      return ignoredIn(shape, embedded?.type, field, leadsOn);
    }
    return own.length > 0 && !isChecked && !isReadOnly(field, false) ? field.id : [];
  });
}

/** class-validator keeps its rules in a global, so it need not be loaded where it is not used. */
function rulesOf(type: unknown): Rule[] {
  const storage: unknown = Reflect.get(globalThis, 'classValidatorMetadataStorage');
  if (typeof type !== 'function' || !hasMethod(storage, 'getTargetValidationMetadatas')) return [];
  return storage.getTargetValidationMetadatas(type, '', true, false) as Rule[];
}
