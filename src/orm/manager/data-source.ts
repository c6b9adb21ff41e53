import type {
  DataSourceOptions,
  Driver,
  EntityManager,
  EntityMetadata,
  QueryRunner,
  ReplicationMode,
} from 'typeorm';
import { giveNewNames } from '../../typeorm-internals/new-names.js';
import { doubleQuotesInNames } from '../../typeorm-internals/quoted-names.js';
import { DataSource } from '../../typeorm-internals/typeorm.cjs';
import { AmbientEntityManager, RunnerEntityManager } from './entity-manager.js';
import { findTwin } from '../mapping/twin-classes.js';
import type { Runtime } from '../ambient/runtime.js';
import { controlRefused } from '../transactions/errors.js';
import { ambientSession } from '../transactions/run-scope.js';
import { statementKind } from '../sql/statement-kind.js';

type QueryParameters = Parameters<DataSource['query']>[1];

/**
 * TypeORM's data source with our driver and ambient transactions. No `#private` fields:
 * `forBuilders` inherits from an instance.
 */
export class ManagedDataSource extends DataSource {
  readonly runtime: Runtime;
  /**
   * What query builders get as their data source: when they ask it for a runner, it gives the
   * ambient one.
   */
  private readonly forBuilders: DataSource;
  private readonly closers: (() => Promise<void>)[] = [];

  constructor(
    options: DataSourceOptions,
    runtime: Runtime,
    createDriver: (dataSource: DataSource) => Driver,
  ) {
    super(options);
    this.runtime = runtime;
    this.driver = createDriver(this);
    doubleQuotesInNames(this.driver);
    giveNewNames(this);
    const createQueryRunner = (mode?: ReplicationMode): QueryRunner =>
      ambientSession(this)?.runner ?? this.createQueryRunner(mode);
    this.forBuilders = Object.create(this, {
      createQueryRunner: { value: createQueryRunner },
    }) as DataSource;
  }

  protected override async buildMetadatas(): Promise<void> {
    await super.buildMetadatas();
    giveNewNames(this);
  }

  override createEntityManager(runner?: QueryRunner): EntityManager {
    if (runner) return new RunnerEntityManager(this, runner);
    return this.manager ?? new AmbientEntityManager(this);
  }

  override createQueryBuilder(...args: unknown[]): never {
    return (DataSource.prototype.createQueryBuilder as (...args: unknown[]) => never).apply(
      this.forBuilders,
      args,
    );
  }

  override query<T>(sql: string, parameters?: QueryParameters, runner?: QueryRunner): Promise<T> {
    return runner ? runner.query(sql, parameters) : this.queryAmbiently(sql, parameters);
  }

  private async queryAmbiently<T>(sql: string, parameters: QueryParameters): Promise<T> {
    const joined = ambientSession(this)?.runner;
    if (joined) return joined.query(sql, parameters);
    // The next statement would get another connection, and commit by itself.
    if (statementKind(sql) === 'control') throw controlRefused();
    return await super.query(sql, parameters);
  }

  override defaultReplicationModeForReads(): ReplicationMode {
    if (!this.runtime.hasReplicas) return 'master';
    const { fresh, route } = this.runtime.ambient;
    return fresh || route?.primary ? 'master' : 'slave';
  }

  /** Closes something else along with the pool. */
  onDestroy(close: () => Promise<void>): void {
    this.closers.push(close);
  }

  override async destroy(): Promise<void> {
    try {
      await super.destroy();
    } finally {
      this.runtime.close();
      for (const close of this.closers.splice(0)) await close();
    }
  }

  protected override findMetadata(
    target: Parameters<DataSource['getMetadata']>[0],
  ): EntityMetadata | undefined {
    return super.findMetadata(target) ?? findTwin(this, target);
  }
}
