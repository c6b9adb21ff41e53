import type { Logger, QueryRunner } from 'typeorm';
import { causesOf, messageOf } from '../../support/bundle-error.js';
import { hasMethod } from '../../support/value-kind.js';
import type { StructuredLogger } from '../settings/parts/structured-logger.js';
import type { ConfigurationSettings } from '../settings/sections.js';

type Parameters = unknown[] | undefined;

/** Only warnings: a failed statement reaches its caller, who may well expect it. */
const STANDARD_ERROR: StructuredLogger = {
  info: (fields, message) => print(fields, message),
  warn: (fields, message) => print(fields, message),
  error: () => undefined,
};

function print(fields: object, message: string): void {
  console.error(
    `typeorm-bundle: ${message}${Object.keys(fields).length > 0 ? ` ${JSON.stringify(fields, showBigInt)}` : ''}`,
  );
}

function showBigInt(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value;
}

/** The logger that TypeORM calls. Statements' values, which may be passwords, reach `target` only with `log_parameters`. */
export function createLogger(
  target: Logger | StructuredLogger | undefined,
  settings: ConfigurationSettings,
): Logger {
  const logger = hasMethod(target, 'logQuery')
    ? (target as Logger)
    : adapt((target as StructuredLogger | undefined) ?? STANDARD_ERROR, settings);
  if (settings.log_parameters) return logger;
  return {
    logQuery: (sql, _parameters, runner) => logger.logQuery(sql, undefined, runner),
    logQueryError: (error, sql, _parameters, runner) =>
      logger.logQueryError(withoutValues(error), sql, undefined, runner),
    logQuerySlow: (milliseconds, sql, _parameters, runner) =>
      logger.logQuerySlow(milliseconds, sql, undefined, runner),
    logSchemaBuild: (message: string, runner?: QueryRunner) =>
      logger.logSchemaBuild(message, runner),
    logMigration: (message: string, runner?: QueryRunner) => logger.logMigration(message, runner),
    log: (level, message: unknown, runner) => logger.log(level, message, runner),
  };
}

/** Servers quote the offending value in their message: "Duplicate entry 'secret'". */
function withoutValues(error: unknown): string {
  const code = causesOf(error).find((cause) => typeof cause.code === 'string')?.code as
    string | undefined;
  return code ?? 'The statement failed';
}

function adapt(target: StructuredLogger, settings: ConfigurationSettings): Logger {
  const fields = (sql: string, parameters: Parameters): object =>
    parameters?.length ? { sql, parameters } : { sql };
  return {
    logQuery: (sql, parameters: Parameters) =>
      settings.log_queries && target.info(fields(sql, parameters), 'query'),
    logQueryError: (error, sql, parameters: Parameters) =>
      target.error({ ...fields(sql, parameters), error: messageOf(error) }, 'query failed'),
    logQuerySlow: (time, sql, parameters: Parameters) =>
      target.warn({ ...fields(sql, parameters), milliseconds: Math.round(time) }, 'slow query'),
    logSchemaBuild: () => undefined,
    logMigration: () => undefined,
    log: (level, message: unknown) => level === 'warn' && target.warn({}, messageOf(message)),
  };
}
