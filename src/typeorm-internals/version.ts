import { EntityManager } from './typeorm.cjs';

/** TypeORM 1.0 renamed `connection` to `dataSource`, and kept the old name as a getter. */
export const IS_TYPEORM_0_3 = !('connection' in EntityManager.prototype);

/**
 * TypeORM 0.3 also knows the older `mysql` client, and reads JSON differently with it. By default
 * it uses spatial functions that MySQL 8 has dropped; every server has their successors.
 */
export const MYSQL2_OPTIONS = IS_TYPEORM_0_3
  ? { connectorPackage: 'mysql2', legacySpatialSupport: false }
  : {};
