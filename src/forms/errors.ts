import type { EntityManager } from 'typeorm';
import { runtimeOf } from '../orm/ambient/runtime.js';
import { BundleError, messageOf } from '../support/bundle-error.js';
import { suggest } from '../support/suggest.js';
import type { FormMessages } from './messages.js';

/**
 * A mistake in a form's or hydrator's definition. `subject` says where, as in
 * `Invoice.lines.track`.
 */
export function definitionError(subject: string, problem: string): BundleError {
  return new BundleError('FORM_DEFINITION_INVALID', `Form field ${subject}: ${problem}`);
}

export function unknownField(subject: string, problem: string): BundleError {
  return new BundleError('FORM_FIELD_UNKNOWN', `${subject} ${problem}`);
}

/** Thrown by `EntityHydrator.hydrate`, which has then changed nothing. */
export class HydrationError extends BundleError {
  /** What is wrong, by field, in the shape forms use. */
  readonly messages: FormMessages;

  constructor(entityName: string, messages: FormMessages) {
    const problems = Object.entries(messages).flatMap(([name, list]) =>
      list.map(({ message }) => `${name}: ${message}`),
    );
    super('HYDRATION_FAILED', `Cannot hydrate ${entityName}. ${problems.slice(0, 20).join(' ')}`);
    this.messages = messages;
  }
}

export function assertEntity(method: string, entity: unknown): void {
  if (typeof entity === 'object' && entity !== null && !(entity instanceof Promise)) return;
  const given = entity instanceof Promise ? 'a promise: await it' : String(entity);
  throw new BundleError('ARGUMENT_INVALID', `${method}() needs an entity, not ${given}.`);
}

export function notMapped(subject: string, name: string, known: Iterable<string>): BundleError {
  return unknownField(subject, `is not a mapped property.${suggest(name, known)}`);
}

/** Through the configured logger, where the manager is one of ours. */
export function warn(em: EntityManager, message: string, error?: unknown): void {
  const runtime = runtimeOf(em);
  if (runtime) runtime.warn(message, error);
  else process.emitWarning(error === undefined ? message : `${message}: ${messageOf(error)}`);
}
