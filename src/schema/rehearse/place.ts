import { randomBytes } from 'node:crypto';
import type { QueryRunner } from 'typeorm';
import { isGalera } from '../../orm/sql/platform.js';
import { queryRow } from '../dialects/mysql/server.js';
import { quote } from '../dialects/mysql/sql.js';
import { isAnswer } from '../statements/server-errors.js';
import { lockOf, removeScratch } from './leftovers.js';

/** Where scratch tables go: a database of their own, or else the connection's, with a prefix. */
export interface Place {
  database: string;
  prefix: string;
  /** Drops everything, and leaves the session as it was found. */
  leave(): Promise<void>;
}

/** What fits before the ending of a scratch database's name. */
const LONGEST_STEM = 40;

/** Throws the server's refusal if the account may create neither a database nor tables. */
export async function findPlace(runner: QueryRunner, collation: string): Promise<Place> {
  const second = Math.floor(Date.now() / 1000).toString(16);
  const id = second.padStart(8, '0') + randomBytes(2).toString('hex');
  const { home } = await queryRow<{ home: string }>(runner, 'SELECT DATABASE() AS home');
  const holdsLock = !isGalera(runner.manager);
  const unlock = async (): Promise<void> => {
    if (holdsLock) await runner.query(`DO RELEASE_LOCK(${lockOf(id)})`);
  };
  const leave = async (): Promise<void> => {
    await runner.query(`USE ${quote(home)}`);
    await removeScratch(runner, id);
    await unlock();
  };

  if (holdsLock) await runner.query(`DO GET_LOCK(${lockOf(id)}, 0)`);
  // A grant on `shop%` or `shop\_%` covers a name that starts like the real database's.
  const database = `${home.slice(0, LONGEST_STEM)}_rehearsal_${id}`;
  if (await createDatabase(runner, database, collation)) return { database, prefix: '', leave };
  const prefix = `_rehearsal_${id}_`;
  try {
    await runner.query(`DROP TABLE IF EXISTS ${quote(prefix)}`);
  } catch (error) {
    await unlock();
    throw error;
  }
  return { database: home, prefix, leave };
}

/** The DROP comes first, so that nothing is created by an account that could not remove it. */
async function createDatabase(
  runner: QueryRunner,
  name: string,
  collation: string,
): Promise<boolean> {
  try {
    await runner.query(`DROP DATABASE IF EXISTS ${quote(name)}`);
    await runner.query(`CREATE DATABASE ${quote(name)} COLLATE ${collation}`);
  } catch (error) {
    if (isAnswer(error)) return false;
    throw error;
  }
  // Replicas that filter by database then take all of the rehearsal or none of it.
  await runner.query(`USE ${quote(name)}`);
  return true;
}
