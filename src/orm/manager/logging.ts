import type { Logger, LoggerOptions, QueryRunner } from 'typeorm';
import type { ServiceLocator } from '../../container/container.js';
import { causesOf, messageOf } from '../../support/bundle-error.js';
import { isLoggerName, namedLogger } from '../../typeorm-internals/loggers.js';
import type { StructuredLogger } from '../settings/parts/structured-logger.js';
import { resolvePart } from '../settings/resolve-part.js';
import type { ConfigurationSettings } from '../settings/sections.js';

type Parameters = unknown[] | undefined;

/** Only warnings: a failed statement reaches its caller, who may well expect it. */
const STANDARD_ERROR: StructuredLogger = {
  info: (fields, message) => print(fields, message),
  warn: (fields, message) => print(fields, message),
  error: () => undefined,
};

function print(fields: object, message: string): void {
  const details = Object.keys(fields).length > 0 ? ` ${JSON.stringify(fields, showBigInt)}` : '';
  console.error(`typeorm-bundle: ${message}${details}`);
}

function showBigInt(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value;
}

/** The logger that TypeORM calls. `levels` is TypeORM's option `logging`, if it is set. */
export async function loggerOf(
  container: ServiceLocator,
  section: string,
  settings: ConfigurationSettings,
  levels: LoggerOptions = settings.log_queries ? 'all' : ['warn'],
): Promise<Logger> {
  const logger = await chosenLogger(container, section, settings, levels);
  return settings.log_parameters ? logger : withoutParameters(logger);
}

async function chosenLogger(
  container: ServiceLocator,
  section: string,
  settings: ConfigurationSettings,
  levels: LoggerOptions,
): Promise<Logger> {
  const { logger: given } = settings;
  if (!given) return adapt(STANDARD_ERROR, settings);
  if (isLoggerName(given) && !container.has(given)) return namedLogger(given, levels);
  const path = `${section}.logger`;
  const rules = { methods: ['logQuery', 'warn'] };
  const { part } = await resolvePart<Logger | StructuredLogger>(container, path, given, rules);
  return 'logQuery' in part ? part : adapt(part, settings);
}

/** A statement's values may be passwords. */
function withoutParameters(logger: Logger): Logger {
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
  const codes = causesOf(error).map(({ code }) => code);
  return codes.find((code) => typeof code === 'string') ?? 'The statement failed';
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
