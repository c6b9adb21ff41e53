import * as z from 'zod';
import { whole } from './scalars.js';

/** Names, in which `*` stands for any characters, or regular expressions. */
const names = z.array(z.union([z.string(), z.instanceof(RegExp)]));

/** `doctrine.configuration.<key>.schema` */
export const schemaSection = z.strictObject({
  ignore_tables: names.optional(),
  ignore_indexes: names.optional(),
  /** Seconds to wait for a table that another session is using. */
  lock_timeout: whole(1).optional(),
  /** The key of a `doctrine.connection` on which to rehearse, instead of the real server. */
  scratch_connection: z.string().min(1).optional(),
});
