// The classes that TypeORM does not export. CommonJS, for the reason that typeorm.cts gives.
// They import each other in circles, and load only in the order of TypeORM's own index.
import 'typeorm';

export { DbQueryResultCache } from 'typeorm/cache/DbQueryResultCache.js';
export { BetterSqlite3Driver } from 'typeorm/driver/better-sqlite3/BetterSqlite3Driver.js';
export { BetterSqlite3QueryRunner } from 'typeorm/driver/better-sqlite3/BetterSqlite3QueryRunner.js';
export { DriverUtils } from 'typeorm/driver/DriverUtils.js';
export { MysqlDriver } from 'typeorm/driver/mysql/MysqlDriver.js';
export { MysqlQueryRunner } from 'typeorm/driver/mysql/MysqlQueryRunner.js';
export { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
export { PostgresQueryRunner } from 'typeorm/driver/postgres/PostgresQueryRunner.js';
export { LoggerFactory } from 'typeorm/logger/LoggerFactory.js';
