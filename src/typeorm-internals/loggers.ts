import type { Logger, LoggerOptions } from 'typeorm';
import { LoggerFactory } from './unexported.cjs';

type LoggerName = Exclude<Parameters<LoggerFactory['create']>[0], Logger | undefined>;

export function isLoggerName(value: unknown): value is LoggerName {
  const names = ['advanced-console', 'simple-console', 'formatted-console', 'file', 'debug'];
  return typeof value === 'string' && names.includes(value);
}

/** One of the loggers that TypeORM's option `logger` can name. */
export function namedLogger(name: LoggerName, levels: LoggerOptions): Logger {
  return new LoggerFactory().create(name, levels);
}
