import type { PoolOptions } from 'mysql2';
import type { Server, Target } from '../../target/target.js';
import { AMAZON_RDS, type Tls } from '../../target/tls.js';

export const KEEP_ALIVE = 10_000;

/** mysql2's options for one server. `base` is what TypeORM makes of the pass-through options. */
export function clientOptions(base: PoolOptions, target: Target, server: Server): PoolOptions {
  // mysql2 knows few collations by name, so the session's is set once it is open.
  const [charset] = target.charset.split('_');
  return {
    keepAliveInitialDelay: KEEP_ALIVE,
    ...base,
    ...target.client,
    host: server.host,
    port: server.port,
    socketPath: server.socket,
    user: server.user,
    password: server.password,
    database: server.database,
    charset,
    timezone: target.timezone === '+00:00' ? 'Z' : target.timezone,
    connectTimeout: target.connectTimeout,
    connectionLimit: target.poolSize,
    ssl: server.tls && sslOptions(server.tls),
    // Older versions of mysql2 warn about these two, even when they are undefined.
    ...(server.publicKey && { serverPublicKey: server.publicKey }),
    ...(server.asksForPublicKey && { allowPublicKeyRetrieval: true }),
  };
}

function sslOptions({ verify, ...certificates }: Tls): PoolOptions['ssl'] {
  if (certificates.ca === AMAZON_RDS) return AMAZON_RDS;
  return {
    ...certificates,
    rejectUnauthorized: verify !== 'none',
    verifyIdentity: verify === 'identity',
  };
}
