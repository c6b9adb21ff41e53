import type { DataSource, QueryRunner } from 'typeorm';
import { withoutStoredSoftDeletedLinks } from '../../typeorm-internals/soft-deleted-links.js';
import { EntityManager, TypeORMError } from '../../typeorm-internals/typeorm.cjs';
import { IS_TYPEORM_0_3 } from '../../typeorm-internals/version.js';
import { onPrimary } from '../ambient/routing.js';
import type { Runtime } from '../ambient/runtime.js';
import type { Isolation } from '../transactions/platform-runner.js';
import { ambientSession, runOperation } from '../transactions/run-scope.js';
import { runTransaction, type Work } from '../transactions/run-transaction.js';

type Method = (...args: unknown[]) => never;
const stock = EntityManager.prototype as unknown as Record<keyof EntityManager, Method>;

/**
 * The manager of one query runner. The overrides forward `...args` because TypeORM counts its
 * arguments.
 */
export class RunnerEntityManager extends EntityManager {
  override async transaction<T>(first: Work<T> | string, second?: Work<T>): Promise<T> {
    const [isolation, work] =
      typeof first === 'function' ? [undefined, first] : [first as Isolation, second];
    if (!work) throw new TypeORMError('transaction() needs a function to run.');
    return runTransaction(this, isolation, work);
  }

  override save(...args: unknown[]): Promise<never> {
    const save = (): Promise<never> => stock.save.apply(this, args);
    if (!IS_TYPEORM_0_3) return runOperation(this, save);
    return runOperation(this, () => withoutStoredSoftDeletedLinks(this, args, save));
  }

  override remove(...args: unknown[]): Promise<never> {
    return runOperation(this, () => stock.remove.apply(this, args));
  }

  override softRemove(...args: unknown[]): Promise<never> {
    return runOperation(this, () => stock.softRemove.apply(this, args));
  }

  override recover(...args: unknown[]): Promise<never> {
    return runOperation(this, () => stock.recover.apply(this, args));
  }

  /** What it loads is about to be saved, so it must not be a replica's older row. */
  override preload(...args: unknown[]): Promise<never> {
    return onPrimary(this, () => stock.preload.apply(this, args));
  }
}

/**
 * The injected manager. It, its repositories and its query builders find the open transaction each
 * time they run a statement.
 */
export class AmbientEntityManager extends RunnerEntityManager {
  declare readonly dataSource: DataSource & { runtime: Runtime };

  constructor(dataSource: DataSource) {
    super(dataSource);
    Object.defineProperty(this, 'queryRunner', {
      get: (): QueryRunner | undefined => {
        const live = this.dataSource.runtime.ambient.scope?.live();
        return live === 'ended' ? undefined : live?.runner;
      },
    });
  }

  override createQueryBuilder(first?: unknown, alias?: string, runner?: QueryRunner): never {
    const create = this.dataSource.createQueryBuilder as Method;
    return alias
      ? create.call(this.dataSource, first, alias, runner)
      : create.call(this.dataSource, first ?? runner);
  }

  override getRepository(target: unknown): never {
    return this.dataSource.runtime.withoutScope(() => stock.getRepository.call(this, target));
  }

  override getTreeRepository(target: unknown): never {
    return this.dataSource.runtime.withoutScope(() => stock.getTreeRepository.call(this, target));
  }

  override async clear(...args: unknown[]): Promise<void> {
    // Throws if this work has outlived its transaction.
    ambientSession(this.dataSource);
    await stock.clear.apply(this, args);
  }

  /** Closes the pool. The container calls this. */
  async dispose(): Promise<void> {
    if (this.dataSource.isInitialized) await this.dataSource.destroy();
  }
}
