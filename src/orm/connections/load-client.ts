import { requireLazily } from '../../support/commonjs.cjs';
import { explainMissingPeer } from '../../support/optional-peer.js';
import type { Target } from '../target/target.js';

const CLIENTS = { mysql: 'mysql2', postgres: 'pg', sqlite: 'better-sqlite3' } as const;

/** The database client, an optional peer. */
export function loadClient(target: Target): unknown {
  const name = CLIENTS[target.family];
  return requireLazily(name, explainMissingPeer(name, target.section));
}
