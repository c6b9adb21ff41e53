import { openConnection } from '../../src/orm/manager/open-connection.js';
import { controlRefused } from '../../src/orm/transactions/errors.js';
import { statementKind } from '../../src/orm/sql/statement-kind.js';
import type { CommandContext } from '../command.js';
import { nameDatabase } from '../name-database.js';

export async function run(context: CommandContext): Promise<void> {
  const { container, key, output } = context;
  const [statement = ''] = context.args;
  if (statementKind(statement) === 'control') throw controlRefused();
  await nameDatabase(context);
  // Without the entities, so that it also works while they are broken.
  const dataSource = await openConnection(await container(), key, { entities: false });
  const runner = dataSource.createQueryRunner();
  try {
    const { records, affected } = await runner.query(statement, [], true);
    const rows = records as Record<string, unknown>[];
    if (rows.length === 0 && affected != null && statementKind(statement) !== 'read') {
      output.line(`${affected} ${affected === 1 ? 'row' : 'rows'} affected.`);
      return output.data({ affected });
    }
    if (rows[0])
      output.table(
        Object.keys(rows[0]).map(show),
        rows.map((row) => Object.values(row).map(show)),
      );
    else output.line('No rows.');
    output.data(rows);
  } finally {
    await runner.release();
    await dataSource.destroy();
  }
}

function show(value: unknown): string {
  // Stored text must not steer the terminal or break the table.
  return textOf(value).replace(/\p{Cc}/gu, (character) =>
    character === '\n' ? '\\n' : `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

function textOf(value: unknown): string {
  if (value === null) return 'NULL';
  if (value instanceof Uint8Array) return `0x${Buffer.from(value).toString('hex')}`;
  if (value instanceof Date) return String(value.toJSON());
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}
