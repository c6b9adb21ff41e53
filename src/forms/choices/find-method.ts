import type { Repository } from 'typeorm';
import { definitionError } from '../errors.js';
import type { Holder } from '../mapping/metadata.js';
import type { ChoiceOptions } from '../options/elements.js';
import type { FormContext } from '../options/validator.js';

type FindMethod = NonNullable<ChoiceOptions['findMethod']>;

export async function callFindMethod(
  subject: string,
  findMethod: FindMethod,
  repository: Repository<Holder>,
  context: FormContext,
): Promise<Holder[]> {
  const result: unknown = await (typeof findMethod === 'function'
    ? findMethod(repository, context)
    : callByName(subject, findMethod, repository, context));
  if (typeof result === 'object' && result !== null && Symbol.iterator in result)
    return [...(result as Iterable<Holder>)];
  throw definitionError(subject, 'findMethod must give a list of entities.');
}

function callByName(
  subject: string,
  { name, params }: { name: string; params?: unknown },
  repository: Repository<Holder>,
  context: FormContext,
): unknown {
  const method: unknown = Reflect.get(repository, name);
  if (typeof method !== 'function') {
    throw definitionError(
      subject,
      `the repository of ${repository.metadata.name} has no method "${name}". ` +
        'For one of your own, give findMethod a function.',
    );
  }
  const values: unknown = typeof params === 'function' ? params(context) : params;
  return method.apply(repository, values === undefined ? [] : [values].flat());
}
