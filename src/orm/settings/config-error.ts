import { BundleError } from '../../support/bundle-error.js';

/** `problem` continues the sentence that `path` begins. */
export function configError(path: string, problem: string, cause?: unknown): BundleError {
  return new BundleError('CONFIG_INVALID', `${path} ${problem}`, { cause });
}

export function invalidConfig(problems: string[]): BundleError {
  const message =
    problems.length === 1
      ? problems.join('')
      : `The config has ${problems.length} mistakes:\n  ${problems.join('\n  ')}`;
  return new BundleError('CONFIG_INVALID', message);
}

export const NO_SYNCHRONIZE =
  'is refused: TypeORM drops columns, with their data, to apply it. ' +
  'Run "typeorm-bundle schema:update", which checks the rows first.';
