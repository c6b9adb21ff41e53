import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readText } from './read-text.js';

const OTHER_ENV_FILE = /^\.env\.(?!example$|sample$|template$|dist$)/;

/** Says that the variable `name` has no value, and where the user may believe to have set it. */
export function explainUnset(name: string, root: string): string {
  const elsewhere = otherFilesSetting(name, root);
  if (elsewhere.length === 0)
    return `${name} is not set. Put it in ${join(root, '.env')} or in the environment.`;
  return (
    `${name} is not set. It is in ${elsewhere.join(' and ')}, but only .env is read. ` +
    'Move it to .env, or set it in the environment.'
  );
}

function otherFilesSetting(name: string, root: string): string[] {
  const assignment = new RegExp(`^\\s*(export\\s+)?${name}\\s*=`, 'm');
  const setsIt = (path: string): boolean =>
    statSync(path, { throwIfNoEntry: false })?.isFile() === true && assignment.test(readText(path));
  return readdirSync(root).filter((file) => OTHER_ENV_FILE.test(file) && setsIt(join(root, file)));
}
