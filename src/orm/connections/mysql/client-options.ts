import { connect, isIP, type Socket } from 'node:net';
import type { PoolOptions } from 'mysql2';
import type { Server, Target } from '../../target/target.js';

const KEEP_ALIVE = 10_000;

/** mysql2's options for one server. `base` is what TypeORM makes of the pass-through options. */
export function clientOptions(base: PoolOptions, target: Target, server: Server): PoolOptions {
  const { tls } = server;
  const { verify, ...certificates } = tls ?? {};
  return {
    keepAliveInitialDelay: KEEP_ALIVE,
    ...base,
    host: server.host,
    port: server.port,
    socketPath: server.socket,
    user: server.user,
    password: server.password,
    database: server.database,
    charset: target.charset,
    timezone: target.timezone === '+00:00' ? 'Z' : target.timezone,
    connectTimeout: target.connectTimeout,
    connectionLimit: target.poolSize,
    ssl: tls && {
      ...certificates,
      rejectUnauthorized: verify !== 'none',
      verifyIdentity: verify === 'identity',
    },
    ...(tls && !server.socket && isIP(server.host)
      ? { stream: () => socketNamedByAddress(server) }
      : {}),
  };
}

/** mysql2 gives TLS no name for an IP address, and Node then checks the certificate against "localhost". */
function socketNamedByAddress({ host, port }: Server): Socket {
  return Object.assign(
    connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE }),
    { _host: host },
  );
}
