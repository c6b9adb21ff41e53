import { createRequire } from 'node:module';
import { missingPeer } from '../../support/optional-peer.js';
import type { Family, Target } from '../target/target.js';

const require = createRequire(import.meta.url);
const CLIENTS: Record<Family, string> = {
  mysql: 'mysql2',
  postgres: 'pg',
  sqlite: 'better-sqlite3',
};

/** The database client, an optional peer. */
export function loadClient(target: Target): unknown {
  const name = CLIENTS[target.family];
  try {
    require.resolve(name);
  } catch (error) {
    throw missingPeer(name, target.section, error);
  }
  return require(name);
}
