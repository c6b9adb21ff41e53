import type { EntityManager } from 'typeorm';
import type { Column } from '../mapping/column.js';
import type { RowKey } from '../mapping/key.js';
import { uniqueKeysOf, type Table } from '../mapping/table.js';
import { Statement } from '../storage/sql.js';
import { violationOf } from './violations.js';

/**
 * Galera lets two transactions on different nodes both commit unless they wrote the same row, and
 * saves of only links or children write none in common. So a column of the parent is changed, and
 * changed back before anyone can see it. Rolling back to a savepoint would not do: MariaDB may
 * still send the change to the other nodes.
 */
export async function claimRow(em: EntityManager, table: Table, key: RowKey): Promise<void> {
  const onRow = (start: string) => {
    const statement = new Statement(em);
    return statement.run(`${start} WHERE ${statement.hasKey('', table, [key])}`);
  };
  // A foreign key may refer to a unique column, and act on its change.
  const keyed = uniqueKeysOf(table).flat();
  for (const column of table.columns) {
    const [one, other] = keyed.includes(column) ? [] : twoValuesFor(column);
    if (!one) continue;
    await onRow(`SELECT ${column.name} INTO @form_claim FROM ${table.name}`);
    try {
      await onRow(
        `UPDATE ${table.name} SET ${column.name} = IF(${column.name} = ${one}, ${other}, ${one})`,
      );
    } catch (error) {
      if (violationOf(error)) continue;
      throw error;
    }
    await onRow(`UPDATE ${table.name} SET ${column.name} = @form_claim`);
    return;
  }
}

/**
 * Nothing for a key, or a type that a variable does not hold exactly. Where a column refuses these
 * values, the next one is tried.
 */
function twoValuesFor({ metadata, isOwn, codec }: Column): string[] {
  if (!isOwn || metadata.relationMetadata || metadata.asExpression || metadata.type === 'bit')
    return [];
  if (codec.members) return codec.members.length > 1 ? ['1', '2'] : [];
  return codec.kind === 'temporal'
    ? ["'2000-01-01 00:00:00'", "'2000-01-02 00:00:01'"]
    : ["'1'", "'2'"];
}
