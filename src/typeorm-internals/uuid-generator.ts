import type { Driver } from 'typeorm';

/**
 * The SQL function with which PostgreSQL makes a uuid; it depends on the option `uuidExtension`.
 */
export function uuidGeneratorOf(driver: Driver): string {
  if ('uuidGenerator' in driver && typeof driver.uuidGenerator === 'string')
    return driver.uuidGenerator;
  throw new Error("This version of TypeORM does not say how PostgreSQL's uuids are made.");
}
