import type { Dialect, Fault } from '../model/dialect.js';
import type { TablePair } from '../model/comparison.js';
import { sameStorage, type Column, type Table } from '../model/schema.js';
import type { DataCheck } from '../model/plan.js';
import { columnsIn, futureRows, presentRows, type RowSource } from './future-rows.js';
import { words } from '../model/sql-text.js';

const DURABLE_ENGINE = /^(innodb|myisam|aria|rocksdb|ndb|ndbcluster)$/i;

/** A table as the checks find it: under its present name, with its present columns. */
export interface Subject {
  name: string;
  table: Table;
  dialect: Dialect;
}

export function selectRows({ from, keys }: RowSource, where?: string): string {
  const alias = from.startsWith('(') && 'AS t';
  return words(`SELECT ${keys} FROM ${from}`, alias, where && `WHERE ${where}`);
}

function check(
  { name, table, dialect }: Subject,
  risk: DataCheck['risk'],
  problem: string,
  where?: string,
): DataCheck {
  return {
    risk,
    table: name,
    problem,
    sql: selectRows(presentRows(name, table.primaryKey.columns, dialect), where),
  };
}

export function dropTableChecks(subject: Subject): DataCheck[] {
  return [check(subject, 'destructive', `${subject.name} holds rows that would be dropped`)];
}

/** MEMORY forgets its rows at a restart, and BLACKHOLE at once. */
export function engineChecks(subject: Subject, engine = 'InnoDB'): DataCheck[] {
  if (DURABLE_ENGINE.test(engine) || engine.toLowerCase() === subject.table.engine?.toLowerCase())
    return [];
  const problem = `${subject.name} holds rows that the engine ${engine} may not keep`;
  return [check(subject, 'destructive', problem)];
}

export function dropColumnChecks(
  subject: Subject,
  column: Column,
  isRecomputed = false,
): DataCheck[] {
  if (isRecomputed) return [];
  const where = `${subject.dialect.quote(column.name)} IS NOT NULL`;
  const problem = `${subject.name}.${column.name} holds values that would be dropped`;
  return [check(subject, 'destructive', problem, where)];
}

export function addColumnChecks(subject: Subject, column: Column): DataCheck[] {
  if (column.nullable || column.default !== undefined || column.generated) return [];
  const label = `${subject.name}.${column.name}`;
  if (column.autoIncrement)
    return [check(subject, 'destructive', `${label} would give existing rows made-up numbers`)];
  const invented = subject.dialect.inventedValue(column);
  if (invented === undefined)
    return [
      check(subject, 'blocked', `${label} needs a value in existing rows and has no default`),
    ];
  const problem = `${label} has no default, so existing rows would get a made-up ${invented}`;
  return [check(subject, 'destructive', problem)];
}

/** The values that a new computed column would refuse. */
export function computedColumnChecks(
  pair: TablePair,
  column: Column,
  expression: string,
  dialect: Dialect,
): DataCheck[] {
  const faults = dialect.overflows(column, `(${expression})`);
  // A virtual column too: a copy of the table computes it.
  faults.push(...(dialect.uncomputable?.(`(${expression})`, column) ?? []));
  if (!column.nullable)
    faults.push({ risk: 'blocked', problem: 'would be NULL', where: `(${expression}) IS NULL` });
  const rows = futureRows(
    pair,
    columnsIn(pair, expression).filter((name) => name !== column.name),
    dialect,
  );
  return faults.map(({ problem, where }) => ({
    risk: 'blocked',
    table: pair.origin,
    problem: `${pair.origin}.${column.name} ${problem}`,
    sql: selectRows(rows, where),
  }));
}

/**
 * `old` has the column's present name. A value in a foreign key cannot be repaired,
 * because the rows at the other end would have to change in the same moment.
 */
export function changeColumnChecks(
  subject: Subject,
  old: Column,
  column: Column,
  isLinked: boolean,
): DataCheck[] {
  const { dialect, name, table } = subject;
  const value = dialect.quote(old.name);
  const label = `${name}.${old.name}`;
  const asCheck = (fault: Fault): DataCheck => {
    const where = `${value} IS NOT NULL AND (${fault.where})`;
    const plain = check(subject, fault.risk, `${label} ${fault.problem}`, where);
    if (!fault.repair) return plain;
    if (isLinked) {
      const problem = `${label} is part of a foreign key and ${fault.problem}`;
      return { ...plain, risk: 'blocked', problem };
    }
    const others = table.columns.filter((other) => other !== old);
    return { ...plain, repair: dialect.repair(name, others, `${value} = ${fault.repair}`, where) };
  };
  const conversion = sameStorage(old, column) ? [] : dialect.convert(old, column, value).faults;
  const restrictions = dialect.newRestrictions?.(old, column, value) ?? [];
  const checks = [...conversion, ...restrictions].map(asCheck);
  if (old.nullable && !column.nullable)
    checks.push(check(subject, 'blocked', `${label} holds NULL`, `${value} IS NULL`));
  if (column.autoIncrement && !old.autoIncrement && dialect.traits.renumbersZero) {
    const problem = `${label} holds 0, which auto-increment would renumber`;
    checks.push(check(subject, 'blocked', problem, `ROUND(${value}) = 0`));
  }
  return checks;
}
