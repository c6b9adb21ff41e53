// Throwaway servers on loopback. Nothing here imports Vitest, so benchmarks use them too.
export { createCertificates, type Certificates } from './certificates.js';
export { startGalera, type Galera } from './galera.js';
export { Group, type Member } from './group.js';
export { freePort, waitUntil } from './host.js';
export {
  findMariadb,
  findMysql8,
  HAS_MYSQL8,
  startMysql,
  type MysqlServer,
  type MysqlSetup,
} from './mysql.js';
export { startPostgres } from './postgres.js';
export { provideMysql, type ProvidedMysql } from './provide-mysql.js';
export { breakLink, startProxy, type Proxy } from './proxy.js';
export { queryMysql } from './query.js';
export { startRedis } from './redis.js';
export { startReplication, type Replica, type Replication, type Vendor } from './replication.js';
export type { Server } from './server.js';
