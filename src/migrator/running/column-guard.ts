import type { Table, TableColumn } from 'typeorm';
import { describeFinding, runChecks } from '../../schema/check/data-checks.js';
import { REFUSED_EXIT_CODE } from '../../schema/model/errors.js';
import { BundleError } from '../../support/bundle-error.js';
import { override } from './intercept.js';
import type { Run } from './run-context.js';

/**
 * For a new type or length, TypeORM's `changeColumn` drops the column and adds an empty one. While
 * `work` runs, that needs consent if the column holds values. A `dropColumn` that the migration
 * itself calls is taken as meant.
 */
export async function guardingColumns<T>(run: Run, work: () => Promise<T>): Promise<T> {
  const { runner } = run.session;
  const [change, drop] = [runner.changeColumn.bind(runner), runner.dropColumn.bind(runner)];
  const changing = new Set<string>();
  const undo = [
    override(runner, 'changeColumn', (table, from, to) => {
      const name = typeof from === 'string' ? from : from.name;
      changing.add(name);
      return change(table, from, to).finally(() => changing.delete(name));
    }),
    override(runner, 'dropColumn', async (table, column, ...rest) => {
      if (typeof table !== 'string' && typeof column !== 'string' && changing.has(column.name))
        await requireConsent(run, table, column);
      return drop(table, column, ...rest);
    }),
  ];
  return work().finally(() => undo.forEach((restore) => restore()));
}

async function requireConsent(
  { session: { store }, options, warn }: Run,
  table: Table,
  column: TableColumn,
): Promise<void> {
  if (column.asExpression) return;
  const keys =
    table.primaryColumns.map(({ name }) => store.quote(name)).join(', ') || '1 AS no_key';
  const path = table.name
    .split('.')
    .map((part) => store.quote(part))
    .join('.');
  const sql = `SELECT ${keys} FROM ${path} WHERE ${store.quote(column.name)} IS NOT NULL`;
  const label = `${table.name}.${column.name}`;
  const problem = `changeColumn() drops ${label} and adds it again, without its values`;
  const [finding] = await runChecks(store.runner, [
    { table: table.name, problem, risk: 'destructive', sql },
  ]);
  if (!finding) return;
  if (options.allowDataLoss) return warn(`Data loss was allowed: ${describeFinding(finding)}`);
  const remedy =
    'Change the column with migrations:diff or an ALTER TABLE of your own, ' +
    'or pass --allow-data-loss.';
  throw new BundleError('DATA_LOSS_REFUSED', `${describeFinding(finding)}. ${remedy}`, {
    exitCode: REFUSED_EXIT_CODE,
  });
}
