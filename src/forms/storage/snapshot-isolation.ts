import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import { platformOf } from '../../orm/sql/platform.js';

// With innodb_snapshot_isolation, which MariaDB 11.8 turns on, locking a row that changed since the
// transaction's first read fails with error 1020 and rolls the whole transaction back. A form
// compares the locked row itself, so its statements opt out, and the caller's transaction lives on.

const OPT_OUT = 'SET STATEMENT innodb_snapshot_isolation = OFF FOR ';

const isolating = new WeakMap<DataSource, boolean>();
const optedOut = new WeakSet<QueryRunner>();

/** While `work` runs, the form's statements on `em` may lock rows newer than its snapshot. */
export async function lockingPastSnapshot<T>(
  em: EntityManager,
  work: () => Promise<T>,
): Promise<T> {
  const runner = em.queryRunner;
  if (!runner || optedOut.has(runner) || !(await isolatesSnapshots(em))) return work();
  optedOut.add(runner);
  try {
    return await work();
  } finally {
    optedOut.delete(runner);
  }
}

export function pastSnapshot(em: EntityManager, sql: string): string {
  if (!isolating.get(em.dataSource)) return sql;
  return em.queryRunner && optedOut.has(em.queryRunner) ? OPT_OUT + sql : sql;
}

async function isolatesSnapshots(em: EntityManager): Promise<boolean> {
  if (platformOf(em) !== 'mariadb') return false;
  if (!isolating.has(em.dataSource)) {
    const rows = await em.query<{ Value: string }[]>(
      "SHOW VARIABLES LIKE 'innodb_snapshot_isolation'",
    );
    isolating.set(em.dataSource, rows[0]?.Value === 'ON');
  }
  return isolating.get(em.dataSource) === true;
}
