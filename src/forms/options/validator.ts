import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { EntityManager, EntityTarget } from 'typeorm';
import type { MessageParams } from '../messages.js';

/**
 * What the application passes as `context` when it opens a form, such as the tenant. Annotate a
 * callback's parameter with your own type, or add members to this interface with `declare module
 * 'typeorm-bundle/forms'`.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface FormContext {}

// Declared as a method, so that a callback may narrow the context to its own type.
export type FromContext<Result, More extends unknown[] = []> = {
  of(context: FormContext, ...more: More): Result;
}['of'];

export interface ValidationContext<Entity = Record<string, unknown>> {
  readonly em: EntityManager;
  readonly context: FormContext;
  /** The row that is edited, still without the submitted values. */
  readonly entity: Entity;
  readonly target: EntityTarget<unknown>;
  /** False where `entity` is about to be inserted. */
  readonly isStored: boolean;
  /** The property path of the field; empty for a validator of several. */
  readonly field: string;
  /** What the row's fields would be after saving. */
  readonly values: Readonly<Record<string, unknown>>;
}

export interface Issue {
  /** `custom` by default. */
  code?: string;
  message?: string;
  params?: MessageParams;
  /**
   * For a validator of several fields: the one to show the message on, such as `end` or
   * `address.zip`.
   */
  field?: string;
}

/** Nothing or `true` accepts the value. A string is the message. */
export type Verdict =
  void | undefined | null | boolean | string | Issue | readonly (string | Issue)[];

export type Validator<Value = unknown> =
  | { check(value: Value, context: ValidationContext): Verdict | Promise<Verdict> }['check']
  | StandardSchemaV1;

export type FormValidator<Entity> =
  | {
      check(
        values: Entity & Record<string, unknown>,
        context: ValidationContext<Entity>,
      ): Verdict | Promise<Verdict>;
    }['check']
  | StandardSchemaV1;

/** An error that the submitted values caused, although the form found them valid. */
export interface SaveFault {
  /** A setter threw, a trigger raised an error, or a CHECK constraint does not hold. */
  readonly source: 'setter' | 'trigger' | 'check';
  /** The error's own words. */
  readonly message: string;
  /** The name of the CHECK constraint. */
  readonly constraint?: string;
  /** The property path of the setter's field. */
  readonly field?: string;
  /** The row that was being changed. */
  readonly entity: object;
  readonly error: unknown;
}

/** Gives the message for the user, or nothing to treat the error as usual. */
export type ExplainError = (
  fault: SaveFault,
  context: FormContext,
) => string | Issue | undefined | null | false;

export function resolve<T>(value: T | FromContext<T>, context: FormContext): T {
  return typeof value === 'function' ? (value as FromContext<T>)(context) : value;
}
