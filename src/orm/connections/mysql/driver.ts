import type { Pool, PoolConnection, PoolOptions } from 'mysql2';
import type { DataSource, EntityMetadata, ObjectLiteral, ReplicationMode } from 'typeorm';
import {
  MysqlDriver,
  setFlavour,
  setNativeUuid,
  usesNativeUuid,
} from '../../../typeorm-internals/drivers.js';
import type { Warn } from '../../ambient/types.js';
import type { Server, Target } from '../../target/target.js';
import { guarded } from '../../transactions/guarded-runner.js';
import { poolClosed } from '../errors.js';
import { Cluster } from './cluster.js';
import { Dialer } from './dialer.js';
import type { Lease } from './host.js';
import { MysqlRunner } from './runner.js';
import type { ServerFacts } from './server-facts.js';

const Runner = guarded(MysqlRunner);
const ANY_NATIVE_UUID = `SELECT 1 FROM information_schema.COLUMNS
  WHERE TABLE_SCHEMA = DATABASE() AND DATA_TYPE = 'uuid' LIMIT 1`;

export class ManagedMysqlDriver extends MysqlDriver {
  readonly target: Target;
  /** Of the server that took the writes when the manager connected. */
  traits?: ServerFacts;
  /** Undefined before connecting and after closing. */
  openCluster?: Cluster;
  readonly #warn: Warn;

  constructor(dataSource: DataSource, target: Target, warn: Warn) {
    super(dataSource);
    this.target = target;
    this.#warn = warn;
  }

  get cluster(): Cluster {
    if (!this.openCluster) throw poolClosed(this.target);
    return this.openCluster;
  }

  override async connect(): Promise<void> {
    const { target } = this;
    const base = this.createConnectionOptions(this.options, {}) as PoolOptions;
    const dialerFor = (server: Server): Dialer => new Dialer(this.mysql, base, target, server);
    this.openCluster = new Cluster(target, dialerFor, this.#warn);
    try {
      const lease = await this.cluster.primary.lease();
      lease.host.giveBack(lease, 'reuse');
      this.traits = lease.facts;
      // By the server, and not by the URL.
      setFlavour(this.dataSource, lease.facts.isMariaDb ? 'mariadb' : 'mysql');
      await super.connect();
      await this.#chooseUuidType();
    } catch (error) {
      await this.disconnect();
      throw error;
    }
  }

  override async disconnect(): Promise<void> {
    const cluster = this.openCluster;
    this.openCluster = this.pool = undefined;
    await cluster?.close();
  }

  override createQueryRunner(mode: ReplicationMode): MysqlRunner {
    return new Runner(this, mode);
  }

  override async obtainMasterConnection(): Promise<PoolConnection> {
    return handOver(await this.cluster.primary.lease());
  }

  override async obtainSlaveConnection(): Promise<PoolConnection> {
    return handOver(await this.cluster.leaseForReads());
  }

  /** TypeORM takes the keys of a multi-row insert to be consecutive. On many hosts they are not. */
  override createGeneratedMap(
    metadata: EntityMetadata,
    insertResult: unknown,
    entityIndex: number,
  ): ObjectLiteral | undefined {
    const offset = entityIndex * (this.traits?.keyIncrement ?? 1);
    return super.createGeneratedMap(metadata, insertResult, offset);
  }

  protected override async createPool(): Promise<Pool> {
    return this.cluster.primary.host.sessions.pool;
  }

  /**
   * On MariaDB 10.7 and later TypeORM maps `uuid` to the native type, and would convert the
   * varchar(36) columns of a database that it set up as "mysql". So the native type is used only
   * where the database already has it, or on request.
   */
  async #chooseUuidType(): Promise<void> {
    if (!usesNativeUuid(this)) return;
    setNativeUuid(this, this.target.nativeUuid ?? (await this.#hasNativeUuid()));
  }

  async #hasNativeUuid(): Promise<boolean> {
    const entities = [this.dataSource.options.entities ?? []].flat();
    if (entities.length === 0) return false;
    const columns = await this.dataSource.query<unknown[]>(ANY_NATIVE_UUID);
    return columns.length > 0;
  }
}

/** Code that takes a raw connection from the driver releases it itself. */
function handOver(lease: Lease): PoolConnection {
  lease.host.giveBack(lease, 'keep');
  return lease.connection;
}
