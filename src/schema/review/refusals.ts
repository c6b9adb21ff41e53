import { parseType } from '../dialects/mysql/column-type.js';
import { intermediateType, storedAs } from '../dialects/mysql/convert.js';
import type { Server } from '../dialects/mysql/server.js';
import { literal, quote } from '../dialects/mysql/sql.js';
import type { Change } from '../model/changes.js';
import type { DataCheck } from '../model/plan.js';
import type { Column } from '../model/schema.js';

/**
 * The planner blocks some values that the server would alter without a word. For a check that may
 * find such rows, this is the condition of those that the server does refuse, or false for none.
 */
export function refusedAmong(
  { problem }: DataCheck,
  change: Change,
  server: Server,
): string | false | undefined {
  if (change.kind === 'add-column' && problem.includes('needs a value'))
    return /^(json|year)$/.test(change.column.type) ? false : undefined;
  if (change.kind !== 'change-column') return undefined;

  const { from, to } = change;
  if (problem.endsWith('holds NULL')) return fillsNulls(to, server) ? false : undefined;
  // An enum turns into its position, and a date into digits.
  if (intermediateType(from, to)) return false;
  const value = quote(from.name);
  // MySQL rounds a fraction in text to a whole number, and MariaDB refuses it.
  if (problem.endsWith('would write differently'))
    return server.isMariaDb && `INSTR(${value}, '.') > 0`;
  if (to.type !== 'enum' || !problem.includes('holds values other than')) return undefined;
  // The server finds a member by the column's collation, which may ignore case.
  const members = (to.members ?? []).map(literal);
  return `${storedAs(to, `RTRIM(${value})`)} NOT IN (${members.join(', ')})`;
}

function fillsNulls(column: Column, { isMariaDb }: Server): boolean {
  return (
    Boolean(column.autoIncrement) || (isMariaDb && parseType(column.type).name === 'timestamp')
  );
}
