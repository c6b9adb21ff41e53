import type { InputField } from '../definition/shape.js';
import { FORM_KEY, Problem } from '../messages.js';
import { relatedRows, type StoredRow } from '../state/stored-row.js';
import { report, type Attempt } from '../validation/attempt.js';
import { own, type Data } from '../validation/body.js';
import { shownText } from '../validation/inputs.js';
import { optionsOfValue } from '../validation/value-options.js';
import { Rebase, type Conflict } from './rebase.js';
import type { Tokens } from './tokens.js';

const LONGEST_QUOTE = 500;

/**
 * The body to check against the row, with a token for that row; nothing if it is stale. Conflicts
 * are reported on their fields.
 */
export async function bodyFor(
  attempt: Attempt,
  tokens: Tokens,
  stored: StoredRow | undefined,
  data: Data,
): Promise<Data | undefined> {
  const token = own(data, FORM_KEY);
  if (!attempt.fromBrowser) return data;
  if (!tokens.merges || !stored) return token === tokens.of(attempt, stored) ? data : undefined;

  const basis = tokens.basisIn(token, attempt, stored);
  if (!basis) return undefined;
  const rebase = new Rebase(attempt, basis.prints);
  const merged = rebase.row({ name: '', stored, was: basis.row }, data);
  if (rebase.isStale) return undefined;
  for (const conflict of rebase.conflicts)
    report(attempt, conflict.name, await problemIn(attempt, conflict), conflict.field);
  return { ...merged, [FORM_KEY]: tokens.of(attempt, stored) };
}

async function problemIn(attempt: Attempt, { field, stored, problem }: Conflict): Promise<Problem> {
  if (problem) return problem;
  if (field.kind === 'nested' || (field.kind === 'value' && field.writeOnly))
    return Problem.worded('conflict', 'conflict_hidden', { value: '…' });
  const text = await otherValue(attempt, field, stored);
  if (text === '') return Problem.worded('conflict', 'conflict_emptied', { value: '' });
  const value = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
  return new Problem('conflict', { value });
}

/** As the form would show it: a choice by its label. */
async function otherValue(attempt: Attempt, field: InputField, stored: StoredRow): Promise<string> {
  if (field.kind === 'choice') {
    const [option] = await field.source.describe(attempt, relatedRows(stored, field));
    return option?.label ?? '';
  }
  const text = shownText(field, { entity: stored.entity, stored }, attempt.conventions);
  const options = await optionsOfValue(attempt, field);
  return options.find(({ value }) => value === text)?.label ?? text;
}
