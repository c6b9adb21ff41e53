import type { StandardSchemaV1 } from '@standard-schema/spec';
import { sameValue } from '../codecs/read-value.js';
import { inputName, type Field, type ValueField } from '../definition/shape.js';
import { givenOptions } from '../definition/value-options.js';
import type { Holder } from '../mapping/metadata.js';
import { FORM_KEY, invalidChoice, Problem } from '../messages.js';
import type { Issue, ValidationContext, Validator, Verdict } from '../options/validator.js';
import { inGroup, report, type Attempt } from './attempt.js';
import { classValidators, placesOf } from './class-validator.js';
import {
  isChoice,
  isWithheld,
  valuesOf,
  type Draft,
  type Entry,
  type ValueEntry,
} from './draft.js';
import { shownValue } from './inputs.js';

type Finding = Issue & { readonly path: readonly string[] };

/**
 * Runs the application's own rules: each field's, and then, if those hold, the ones about several
 * fields.
 */
export async function runValidators(
  attempt: Attempt,
  draft: Draft,
  offered = new Map<ValueField, Set<string>>(),
): Promise<void> {
  if (!draft.submitted) return;
  const { shape, entity, stored } = draft;
  let values: Holder | undefined;
  const contextFor = (path: readonly string[]): ValidationContext => {
    const { em, context } = attempt;
    return {
      em,
      context,
      entity,
      target: shape.table.metadata.target,
      isStored: stored !== undefined,
      field: path.join('.'),
      values: (values ??= valuesOf(draft)),
    };
  };

  for (const entry of draft.entries) {
    const hasValue = entry.value !== null && entry.value !== undefined && !isWithheld(draft, entry);
    if (!entry.submitted || !hasValue || attempt.messages.has(entry.name)) continue;
    if (!isChoice(entry) && entry.changed && entry.field.options.valueOptions)
      await checkOffered(attempt, draft, entry, offered);
    if (entry.field.options.validators)
      await validateEntry(attempt, entry, contextFor(entry.field.path));
  }
  for (const { rows } of draft.nested.values())
    for (const row of rows) await runValidators(attempt, row, offered);

  if (!shape.options.validators && shape.embeddeds.length === 0) return;
  const groups = [
    ...shape.embeddeds.map((field) => ({ field, path: field.path, options: field.options })),
    { field: undefined, path: [], options: shape.options },
  ];
  for (const { field, path, options } of groups) {
    const name = inputName(draft.name, path);
    if (!options.validators || (field && !inGroup(attempt, field))) continue;
    // class-validator's rules are about single fields, so they need not wait for the others.
    const validators = attempt.messages.hasWithin(name)
      ? options.validators.filter((validator) => classValidators.has(validator))
      : options.validators;
    if (validators.length === 0) continue;
    values = undefined;
    const context = contextFor(path);
    placesOf.set(context, { attempt, draft, embedded: field });
    const subject = path.reduce((outer, part) => (outer[part] ?? {}) as Holder, context.values);
    for (const validator of validators) {
      for (const finding of (await run(validator as Validator, subject, context)).findings)
        reportFinding(attempt, draft, [...path, ...finding.path], finding);
    }
  }
}

async function checkOffered(
  attempt: Attempt,
  draft: Draft,
  { field, name, value }: ValueEntry,
  offered: Map<ValueField, Set<string>>,
): Promise<void> {
  let texts = offered.get(field);
  if (!texts) {
    const options = await givenOptions(field, attempt, attempt.conventions);
    texts = new Set(options?.map((option) => option.value));
    offered.set(field, texts);
  }
  const textsOf = (each: unknown) =>
    field.codec.kind === 'set'
      ? (each as unknown[]).map(String)
      : [field.codec.format(each, attempt.conventions)];
  const current = draft.stored && shownValue(field, draft);
  const held = current ? textsOf(current) : [];
  const stranger = textsOf(value).find((text) => !texts.has(text) && !held.includes(text));
  if (stranger !== undefined) report(attempt, name, invalidChoice(stranger), field);
}

async function validateEntry(
  attempt: Attempt,
  entry: Entry,
  context: ValidationContext,
): Promise<void> {
  for (const validator of entry.field.options.validators as readonly Validator[]) {
    if (attempt.messages.has(entry.name)) return;
    const { findings, output } = await run(validator, entry.value, context);
    for (const finding of findings) report(attempt, entry.name, problemOf(finding), entry.field);
    if (output === undefined || output === null || isChoice(entry) || !entry.changed) continue;
    if (entry.file || sameValue(entry.field.codec, output, entry.value)) continue;
    // What a schema made of the value must still fit the column.
    const value = entry.field.codec.parse(
      entry.field.codec.kind === 'json' ? JSON.stringify(output) : output,
      { timeZone: attempt.conventions.timeZone },
    );
    if (value instanceof Problem) report(attempt, entry.name, value, entry.field);
    else entry.value = value;
  }
}

async function run(
  validator: Validator,
  value: unknown,
  context: ValidationContext,
): Promise<{ findings: Finding[]; output?: unknown }> {
  if (!('~standard' in validator)) return { findings: findingsOf(await validator(value, context)) };
  const result = await validator['~standard'].validate(value);
  if (!result.issues) return { findings: [], output: result.value };
  const nameOf = (part: PropertyKey | StandardSchemaV1.PathSegment) =>
    String(typeof part === 'object' ? part.key : part);
  return {
    findings: result.issues.map(({ message, path = [] }) => ({
      code: 'schema',
      message,
      path: path.map(nameOf),
    })),
  };
}

function findingsOf(verdict: Verdict): Finding[] {
  if (verdict === undefined || verdict === null || verdict === true) return [];
  if (verdict === false) return [{ code: 'invalid', path: [] }];
  return [verdict]
    .flat()
    .map((issue) =>
      typeof issue === 'string'
        ? { message: issue, path: [] }
        : { ...issue, path: issue.field?.split('.') ?? [] },
    );
}

export function problemOf({ code = 'custom', params, message }: Issue): Problem {
  return new Problem(code, params, message);
}

/**
 * Follows the path as far as it names inputs, since a row's number in the values need not be the
 * one it was submitted under.
 */
function reportFinding(
  attempt: Attempt,
  draft: Draft,
  path: readonly string[],
  finding: Finding,
): void {
  const leadsTo = (field: Field) => field.path.every((part, index) => part === path[index]);
  const field = draft.shape.leaves.find(leadsTo) ?? draft.shape.embeddeds.findLast(leadsTo);
  if (field && !inGroup(attempt, field)) return;
  const rest = path.slice(field?.path.length);
  if (field?.kind === 'nested') {
    const position = field.many ? Number(rest.shift()) : 0;
    const row = draft.nested.get(field)?.rows[position];
    if (row?.submitted) return reportFinding(attempt, row, rest, finding);
  }
  const name = inputName(draft.name, field?.path ?? []) || FORM_KEY;
  report(attempt, name, problemOf(finding), field);
}
