import type { QueryRunner } from 'typeorm';
import { isGalera } from '../../orm/sql/platform.js';
import { queryRow, queryText } from '../dialects/mysql/server.js';
import { literal, quote } from '../dialects/mysql/sql.js';
import { SCRATCH_DATABASE, SCRATCH_TABLE } from '../model/scratch-names.js';
import { unlessDenied } from '../statements/server-errors.js';

/** Galera's nodes do not see each other's named locks, so there only age shows a dead rehearsal. */
const LONGEST_REHEARSAL_SECONDS = 3600;

interface ScratchObject {
  type: 'DATABASE' | 'TABLE' | 'VIEW';
  name: string;
  id: string;
}

const CANDIDATES = `
  SELECT 'DATABASE' AS type, CONVERT(SCHEMA_NAME USING utf8mb4) AS name
  FROM information_schema.SCHEMATA WHERE SCHEMA_NAME LIKE '%rehearsal%'
  UNION ALL
  SELECT IF(TABLE_TYPE = 'VIEW', 'VIEW', 'TABLE'), CONVERT(TABLE_NAME USING utf8mb4)
  FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME LIKE '_rehearsal%'`;

/** A rehearsal holds this named lock, which the server frees when its connection ends. */
export function lockOf(id: string): string {
  return literal(`typeorm-bundle:rehearsal:${id}`);
}

/** Drops what killed rehearsals left behind, as far as this account may. */
export async function removeLeftovers(runner: QueryRunner): Promise<void> {
  const objects = await findScratchObjects(runner);
  for (const id of new Set(objects.map((object) => object.id))) {
    if (!(await hasEnded(runner, id))) continue;
    const own = objects.filter((object) => object.id === id);
    await drop(runner, own).catch(unlessDenied);
  }
}

export async function removeScratch(runner: QueryRunner, id: string): Promise<void> {
  const objects = await findScratchObjects(runner);
  await drop(
    runner,
    objects.filter((object) => object.id === id),
  );
}

async function findScratchObjects(runner: QueryRunner): Promise<ScratchObject[]> {
  const rows = await queryText<Omit<ScratchObject, 'id'>>(runner, CANDIDATES);
  return rows.flatMap((row) => {
    const id = (row.type === 'DATABASE' ? SCRATCH_DATABASE : SCRATCH_TABLE).exec(row.name)?.[1];
    return id ? [{ ...row, id }] : [];
  });
}

async function hasEnded(runner: QueryRunner, id: string): Promise<boolean> {
  const age = Date.now() / 1000 - Number.parseInt(id.slice(0, 8), 16);
  if (isGalera(runner.manager)) return age > LONGEST_REHEARSAL_SECONDS;
  const { free } = await queryRow(runner, `SELECT IS_FREE_LOCK(${lockOf(id)}) AS free`);
  return free === '1';
}

async function drop(runner: QueryRunner, objects: ScratchObject[]): Promise<void> {
  await runner.query('SET SESSION foreign_key_checks = 0');
  try {
    for (const { type, name } of objects)
      await runner.query(`DROP ${type} IF EXISTS ${quote(name)}`);
  } finally {
    await runner.query('SET SESSION foreign_key_checks = 1');
  }
}
