// typeorm-extension keeps its factories in a variable, and a project can hold several copies of
// it: another version than ours, or its CommonJS build beside its ES module.
import { createRequire } from 'node:module';
import { SeederExecutor, type SeederFactoryItem } from 'typeorm-extension';
import { hasMethod } from '../../support/value-kind.js';

type Extension = { SeederExecutor?: typeof SeederExecutor };

/** That of the copy which these files have required, if they have, and otherwise our own. */
export function executorFor(files: string[]): typeof SeederExecutor {
  const theirs = files.map((file) => copyRequiredBy(file)?.SeederExecutor);
  return theirs.find((executor) => executor !== undefined) ?? SeederExecutor;
}

/** What `setSeederFactory` returns. Any copy can take it over. */
export function isFactory(value: unknown): value is SeederFactoryItem {
  return hasMethod(value, 'factoryFn');
}

function copyRequiredBy(file: string): Extension | undefined {
  const nodeRequire = createRequire(file);
  try {
    return nodeRequire.cache[nodeRequire.resolve('typeorm-extension')]?.exports;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}
