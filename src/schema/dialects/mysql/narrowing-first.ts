import type { Change } from '../../model/changes.js';
import type { Column } from '../../model/schema.js';
import { parseType } from './column-type.js';
import type { Server } from './server.js';

/**
 * Rows and indexes have a limit in bytes, which must hold after every statement. So columns shrink
 * before others grow.
 */
export function narrowingFirst(changes: Change[], server: Server): Change[] {
  const bytesOf = ({ type, charset = 'binary' }: Column): number =>
    (parseType(type).size ?? 0) * (server.charsets.get(charset)?.width ?? 1);
  const isNarrowing = (change: Change): boolean =>
    change.kind === 'change-column' && bytesOf(change.to) < bytesOf(change.from);
  const columns = changes.filter(({ kind }) => kind === 'change-column');
  // Changes are sorted by kind, so these stand together.
  const start = changes.findIndex(({ kind }) => kind === 'change-column');
  const others = columns.filter((change) => !isNarrowing(change));
  return changes.toSpliced(start, columns.length, ...columns.filter(isNarrowing), ...others);
}
