import { config } from './config.js';
import { connections } from './connections.js';
import { entities } from './entities.js';
import { forms } from './forms.js';
import { http } from './http.js';
import { migrations } from './migrations.js';
import { schema } from './schema.js';
import { transactions } from './transactions.js';

/** After a change here, `npm run errors:update` rewrites docs/errors.md. */
export const ERROR_AREAS = [
  config,
  connections,
  entities,
  transactions,
  schema,
  migrations,
  forms,
  http,
] as const;

type CodesOf<Area> = Area extends { codes: infer Codes } ? keyof Codes : never;

/** The `code` of every `BundleError` that this package throws. */
export type ErrorCode = CodesOf<(typeof ERROR_AREAS)[number]>;
