import { explainUnset } from '../../config/unset-variable.js';
import { invalidConfig } from './config-error.js';
import type { ConnectionParams } from './sections.js';

const USUAL_VARIABLE = 'DATABASE_URL';

/** Refuses `params` that say nothing, as `{ url: process.env.DATABASE_URL }` does when unset. */
export function requireDatabase(key: string, params: ConnectionParams, root: string): void {
  const { timezone: _timezone, charset: _charset, ...address } = params;
  const saysNothing = Object.values(address).every((value) => value === undefined || value === '');
  if (!saysNothing || process.env[USUAL_VARIABLE] || key !== 'orm_default') return;
  const section = `doctrine.connection.${key}.params`;
  const problem = params.url === '' ? `${section}.url is empty` : `${section} names no database`;
  throw invalidConfig([
    `${problem}: ${explainUnset(USUAL_VARIABLE, root)} ` +
      'It looks like mysql://user:password@127.0.0.1/app, or sqlite:data/app.sqlite.',
  ]);
}
