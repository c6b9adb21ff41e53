import type { ChoiceRequest } from '../choices/choice-source.js';
import type { Conventions } from '../codecs/codec.js';
import type { Field } from '../definition/shape.js';
import type { MessageList, Problem } from '../messages.js';
import type { Limits } from '../options/limits.js';
import { resolve, type ExplainError, type FormContext } from '../options/validator.js';

/** What reading, checking and showing one submission share. */
export interface Attempt extends ChoiceRequest {
  readonly conventions: Conventions;
  readonly limits: Limits;
  /** Whether the body came from a rendered form, in which an absent checkbox is one that is off. */
  readonly fromBrowser: boolean;
  /** Field ids, such as `lines.quantity`. Others are neither shown, checked nor written. */
  readonly group?: readonly string[];
  readonly messages: MessageList;
  readonly explainError?: ExplainError;
}

export function inGroup({ group }: Attempt, { id }: Field): boolean {
  return (
    group?.some(
      (listed) => listed === id || id.startsWith(`${listed}.`) || listed.startsWith(`${id}.`),
    ) ?? true
  );
}

export function labelOf(field: Field, context: FormContext): string {
  return resolve(field.options.label, context) ?? field.words;
}

export function report(
  { messages, context }: Attempt,
  name: string,
  problem: Problem,
  field?: Field,
): void {
  messages.add(
    name,
    problem,
    field && { label: labelOf(field, context), messages: field.options.messages },
  );
}

/** A text that belongs to a field, without being a message on it. */
export function wordsFor({ messages, context }: Attempt, field: Field, text: Problem): string {
  return messages.inWords(field.id, text, {
    label: labelOf(field, context),
    messages: field.options.messages,
  });
}
