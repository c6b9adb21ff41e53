import type { Dialect, Fault } from '../model/dialect.js';
import type { TablePair } from '../diff/pair-tables.js';
import { sameStorage, type Column, type Table } from '../model/schema.js';
import type { DataCheck } from '../model/plan.js';
import { columnsIn, futureRows, presentRows, type RowSource } from './future-rows.js';

const DURABLE_ENGINE = /^(innodb|myisam|aria|rocksdb|ndb|ndbcluster)$/i;

/** A table as the checks find it: under its present name, with its present columns. */
export interface Subject {
  name: string;
  table: Table;
  dialect: Dialect;
}

export function selectRows({ from, keys }: RowSource, where?: string): string {
  return `SELECT ${keys} FROM ${from}${from.startsWith('(') ? ' AS t' : ''}${where ? ` WHERE ${where}` : ''}`;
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
  return [
    check(
      subject,
      'destructive',
      `${subject.name} holds rows that the engine ${engine} may not keep`,
    ),
  ];
}

export function dropColumnChecks(
  subject: Subject,
  column: Column,
  isRecomputed = false,
): DataCheck[] {
  if (isRecomputed) return [];
  const where = `${subject.dialect.quote(column.name)} IS NOT NULL`;
  return [
    check(
      subject,
      'destructive',
      `${subject.name}.${column.name} holds values that would be dropped`,
      where,
    ),
  ];
}

export function addColumnChecks(subject: Subject, column: Column): DataCheck[] {
  if (column.nullable || column.default !== undefined || column.generated) return [];
  const label = `${subject.name}.${column.name}`;
  if (column.autoIncrement)
    return [check(subject, 'destructive', `${label} would give existing rows made-up numbers`)];
  const invented = subject.dialect.inventedValue(column);
  return invented === undefined
    ? [check(subject, 'blocked', `${label} needs a value in existing rows and has no default`)]
    : [
        check(
          subject,
          'destructive',
          `${label} has no default, so existing rows would get a made-up ${invented}`,
        ),
      ];
}

/** The values that a new computed column would refuse. */
export function computedColumnChecks(
  pair: TablePair,
  column: Column,
  dialect: Dialect,
): DataCheck[] {
  const { expression } = column.generated!;
  const faults = dialect.overflows(column, `(${expression})`);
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
    if (fault.repair && isLinked)
      return check(
        subject,
        'blocked',
        `${label} is part of a foreign key and ${fault.problem}`,
        where,
      );
    const repair =
      fault.repair &&
      dialect.repair(
        name,
        table.columns.filter((other) => other !== old),
        `${value} = ${fault.repair}`,
        where,
      );
    return {
      ...check(subject, fault.risk, `${label} ${fault.problem}`, where),
      ...(repair && { repair }),
    };
  };
  const checks = sameStorage(old, column)
    ? []
    : dialect.convert(old, column, value).faults.map(asCheck);
  if (old.nullable && !column.nullable)
    checks.push(check(subject, 'blocked', `${label} holds NULL`, `${value} IS NULL`));
  if (column.autoIncrement && !old.autoIncrement && dialect.traits.renumbersZero) {
    checks.push(
      check(
        subject,
        'blocked',
        `${label} holds 0, which auto-increment would renumber`,
        `ROUND(${value}) = 0`,
      ),
    );
  }
  return checks;
}
