import type { Pool, PoolConnection, PoolOptions } from 'mysql2';
import type { DataSource, QueryRunner, ReplicationMode } from 'typeorm';
import { MysqlDriver } from 'typeorm/driver/mysql/MysqlDriver.js';
import type { Warn } from '../../ambient/runtime.js';
import { guarded } from '../../transactions/guarded-runner.js';
import { poolClosed } from '../errors.js';
import type { Server, Target } from '../../target/target.js';
import { clientOptions } from './client-options.js';
import { Cluster } from './cluster.js';
import { Host, type Lease } from './host.js';
import { MysqlRunner } from './runner.js';

const Runner = guarded(MysqlRunner);

export class ManagedMysqlDriver extends MysqlDriver {
  readonly target: Target;
  isGalera = false;
  readonly #warn: Warn;
  #cluster?: Cluster;

  constructor(dataSource: DataSource, target: Target, warn: Warn) {
    super(dataSource);
    this.target = target;
    this.#warn = warn;
  }

  get cluster(): Cluster {
    if (!this.#cluster) throw poolClosed(this.target);
    return this.#cluster;
  }

  override async connect(): Promise<void> {
    const { target } = this;
    const base = this.createConnectionOptions(this.options, {}) as PoolOptions;
    const hosts = (servers: Server[]): Host[] =>
      servers.map(
        (server) => new Host(this.mysql, clientOptions(base, target, server), target, server),
      );
    this.#cluster = new Cluster(
      target,
      hosts(target.primaries),
      hosts(target.replicas),
      this.#warn,
    );
    try {
      const lease = await this.cluster.leasePrimary();
      lease.host.giveBack(lease, 'reuse');
      this.isGalera = lease.facts.isGalera;
      // TypeORM chooses its SQL by these, so they follow the server and not the URL.
      for (const options of [this.options, this.dataSource.options])
        Object.assign(options, { type: lease.facts.isMariaDb ? 'mariadb' : 'mysql' });
      await super.connect();
      await this.#chooseUuidType();
    } catch (error) {
      await this.disconnect();
      throw error;
    }
  }

  override async disconnect(): Promise<void> {
    const cluster = this.#cluster;
    this.#cluster = this.pool = undefined;
    await cluster?.close();
  }

  override createQueryRunner(mode: ReplicationMode): MysqlRunner & QueryRunner {
    return new Runner(this, mode) as unknown as MysqlRunner;
  }

  override async obtainMasterConnection(): Promise<PoolConnection> {
    return handOver(await this.cluster.leasePrimary());
  }

  override async obtainSlaveConnection(): Promise<PoolConnection> {
    return handOver(await this.cluster.leaseReplica());
  }

  protected override async createPool(): Promise<Pool> {
    return this.cluster.writer.pool;
  }

  /**
   * On MariaDB 10.7 and later TypeORM maps `uuid` to the native type, and would convert the varchar(36) columns of a
   * database that it set up as "mysql". So the native type is used only where the database already has it, or on request.
   */
  async #chooseUuidType(): Promise<void> {
    const flags = this as unknown as { uuidColumnTypeSuported: boolean };
    if (!flags.uuidColumnTypeSuported) return;
    const sql =
      "SELECT 1 FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND DATA_TYPE = 'uuid' LIMIT 1";
    const mayMatter =
      this.target.nativeUuid === undefined &&
      [this.dataSource.options.entities ?? []].flat().length > 0;
    flags.uuidColumnTypeSuported =
      this.target.nativeUuid ??
      (mayMatter && (await this.dataSource.query<unknown[]>(sql)).length > 0);
  }
}

/** Code that takes a raw connection from the driver releases it itself. */
function handOver(lease: Lease): PoolConnection {
  lease.host.giveBack(lease, 'keep');
  return lease.connection;
}
