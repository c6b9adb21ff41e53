import { EntityManager } from 'typeorm';

/** TypeORM 1.0 renamed `connection` to `dataSource`, and kept the old name as a getter. */
export const IS_TYPEORM_0_3 = !('connection' in EntityManager.prototype);
