import type { ErrorCode } from './error-codes/index.js';

export interface BundleErrorOptions {
  cause?: unknown;
  /** The CLI's exit code for this error; 1 when not given. */
  exitCode?: number;
}

/** The base of every error this package throws. Its `code` is stable; its message is not. */
export class BundleError extends Error {
  /** An `ErrorCode`, or any other string in a subclass of your own. */
  readonly code: ErrorCode | (string & {});
  readonly exitCode: number;

  constructor(code: ErrorCode | (string & {}), message: string, options: BundleErrorOptions = {}) {
    super(message, options.cause === undefined ? undefined : { cause: options.cause });
    this.name = new.target.name;
    this.code = code;
    this.exitCode = options.exitCode ?? 1;
  }
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message)
    return error.errors.map(messageOf).join('; ');
  return error instanceof Error ? error.message : String(error);
}

/** The error, its cause, that one's cause and so on. TypeORM keeps the cause in `driverError`. */
export function causesOf(error: unknown): Record<string, unknown>[] {
  const causes: Record<string, unknown>[] = [];
  let current = error as Record<string, unknown> | null | undefined;
  while (current && typeof current === 'object' && !causes.includes(current)) {
    causes.push(current);
    current = (current.cause ?? current.driverError) as typeof current;
  }
  return causes;
}
