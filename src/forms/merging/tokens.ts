import { createHmac, randomBytes, randomUUID } from 'node:crypto';
import { allFields } from '../definition/groups.js';
import type { Shape } from '../definition/shape.js';
import type { FormOptions } from '../options/form-options.js';
import { tokenOf } from '../state/staleness.js';
import type { StoredRow } from '../state/stored-row.js';
import type { Attempt } from '../validation/attempt.js';
import { isData } from '../validation/body.js';
import { printOf, Prints, type RowBasis } from './prints.js';

/** What a merging form was rendered from, with the means to take the same prints again. */
export interface Basis {
  readonly row: RowBasis;
  readonly prints: Prints;
}

const MERGE_PREFIX = 'm1.';

/** Makes and reads the `_form` tokens of one definition. */
export class Tokens {
  readonly merges: boolean;
  readonly #secret: string | undefined;
  /**
   * Without a secret, only this definition in this process can tell whether a hidden value changed.
   */
  readonly #key: string;

  constructor({ stale, secret }: Pick<FormOptions, 'stale' | 'secret'>) {
    this.merges = stale === 'merge';
    this.#secret = secret;
    this.#key = secret || randomUUID();
  }

  of(attempt: Attempt, stored: StoredRow | undefined): string {
    if (!this.merges || !stored) return tokenOf(stored, this.#secret);
    const hasHidden = allFields(stored.shape).some(
      (field) => field.kind === 'value' && field.writeOnly,
    );
    // Or two tokens would tell whether a hidden value is the same as it once was.
    const salt = hasHidden ? randomBytes(9).toString('base64url') : '';
    const prints = new Prints(attempt, this.#key + salt);
    const row = prints.ofRow(stored.shape, { entity: stored.entity, stored });
    const parts = [layoutOf(stored.shape), salt, salt && this.#proofOfKey(salt), row];
    return MERGE_PREFIX + Buffer.from(JSON.stringify(parts)).toString('base64url');
  }

  /** Nothing unless the token was made for this row, by a form with the same fields. */
  basisIn(token: unknown, attempt: Attempt, stored: StoredRow): Basis | undefined {
    if (typeof token !== 'string' || !token.startsWith(MERGE_PREFIX)) return undefined;
    const json = Buffer.from(token.slice(MERGE_PREFIX.length), 'base64url').toString();
    const [layout, salt, proof, row] = listIn(json);
    if (layout !== layoutOf(stored.shape) || typeof salt !== 'string') return undefined;
    if (!isRowBasis(stored.shape, row) || row[0] !== printOf(stored.key.text)) return undefined;
    const hiddenKey = proof === this.#proofOfKey(salt) ? this.#key + salt : undefined;
    return { row, prints: new Prints(attempt, hiddenKey) };
  }

  #proofOfKey(salt: string): string {
    return createHmac('sha256', this.#key).update(salt).digest('base64url').slice(0, 8);
  }
}

function layoutOf(shape: Shape): string {
  return printOf([shape.table.metadata.tableName, ...allFields(shape).map(({ id }) => id)].join());
}

function listIn(json: string): unknown[] {
  try {
    const value: unknown = JSON.parse(json);
    return Array.isArray(value) ? value : [];
  } catch {
    return [];
  }
}

function isRowBasis(shape: Shape, row: unknown): row is RowBasis {
  if (!Array.isArray(row) || typeof row[0] !== 'string') return false;
  return shape.leaves.every((field, index) => {
    const basis: unknown = row[index + 1];
    if (basis === null) return true;
    if (field.kind === 'value' && field.writeOnly)
      return isData(basis) && typeof basis.hidden === 'string';
    if (field.kind === 'value' || (field.kind === 'choice' && !field.many))
      return typeof basis === 'string';
    const isItem = (item: unknown) =>
      field.kind === 'nested' ? isRowBasis(field.shape, item) : typeof item === 'string';
    return Array.isArray(basis) && basis.every(isItem);
  });
}
