import type { MigrationInfo } from '../src/migrator/types.js';
import type { Output, Style } from './output.js';

const STYLES: Record<MigrationInfo['state'], Style> = {
  applied: 'green',
  pending: 'yellow',
  running: 'cyan',
  missing: 'red',
  interrupted: 'red',
};

export function printMigrations(output: Output, migrations: MigrationInfo[]): void {
  if (migrations.length === 0) return output.line('There are no migrations.');
  const rows = migrations.map((migration) => [
    migration.name,
    output.style(STYLES[migration.state], migration.state),
    migration.executedAt?.slice(0, 19).replace('T', ' ') ?? '',
    output.style('red', noteOn(migration)),
  ]);
  output.table(['Migration', 'State', 'Ran at (UTC)', ''], rows);
}

function noteOn({ state, edited, late }: MigrationInfo): string {
  if (edited) return 'edited since; its checksum has changed';
  if (state === 'missing') return 'applied, but its file is gone';
  return late ? 'late: older than an applied one' : '';
}
