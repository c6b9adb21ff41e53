import * as z from 'zod';
import { flag, whole } from './scalars.js';

/** PostgreSQL cuts names at 63 bytes, and the bookkeeping tables add a suffix of up to 16. */
const LONGEST_TABLE_NAME = 47;
const A_YEAR = 31_536_000;

/** `doctrine.migrations.<key>` */
export const migrationsSection = z.strictObject({
  entity_manager: z.string().optional(),
  paths: z.union([z.string(), z.array(z.string())]).optional(),
  migrations: z
    .array(
      z.custom<new () => object>(
        (value) => typeof value === 'function',
        'must be a migration class',
      ),
    )
    .optional(),
  create_in: z.string().optional(),
  table_name: z.string().min(1).max(LONGEST_TABLE_NAME).optional(),
  lock_timeout: whole(0, A_YEAR).optional(),
  metadata_lock_timeout: whole(1, A_YEAR).optional(),
  transactional: flag.optional(),
  all_or_nothing: flag.optional(),
  fail_on_edited: flag.optional(),
  check_first: flag.optional(),
  protect_rollback: flag.optional(),
});
