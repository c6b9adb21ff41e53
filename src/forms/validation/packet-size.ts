import type { EntityManager } from 'typeorm';
import { isMysqlFamily } from '../../orm/sql/platform.js';
import { Statement } from '../storage/sql.js';
import { isChoice, type Draft, type ValueEntry } from './draft.js';

/** Left for the row's other values. */
const RESERVE = 64 * 1024;
/** Fits the smallest default of any server, so that most uploads need not ask. */
const SURELY_FITS = 256 * 1024;

/**
 * The files for the row's own columns that MySQL could not take, each with the most bytes that it
 * may have. The server would close the connection over them.
 */
export async function filesOverPacket(
  em: EntityManager,
  { shape, entries }: Draft,
): Promise<Map<ValueEntry, number>> {
  const sizes = entries.flatMap((entry) =>
    isChoice(entry) || !entry.file || entry.field.upload?.store
      ? []
      : { entry, size: entry.file.size },
  );
  const over = new Map<ValueEntry, number>();
  const total = sizes.reduce((sum, { size }) => sum + size, 0);
  if (total <= SURELY_FITS || !isMysqlFamily(shape.table.platform)) return over;

  const [server] = await new Statement(em).run('SELECT @@max_allowed_packet AS packet');
  // Bytes are sent in hexadecimal.
  let room = Math.floor((Number(server?.packet) - RESERVE) / 2);
  for (const { entry, size } of sizes) {
    if (size > room) over.set(entry, room);
    else room -= size;
  }
  return over;
}
