import type { QueryRunner } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';

/** The server lists these objects only to an account that has one of the privileges. */
const HIDDEN_WITHOUT = {
  triggers: /ALL PRIVILEGES|\bTRIGGER\b/,
  'procedures and functions': /ALL PRIVILEGES|\bEXECUTE\b|ROUTINE\b|SELECT.* ON \*\.\*/,
};

/** MySQL shows a routine's text only to its definer and to accounts with wide privileges. */
export function unreadableDefinition(type: string, name: string): BundleError {
  return new BundleError(
    'ACCESS_DENIED',
    `This account may not read the definition of the ${type.toLowerCase()} ${name}, ` +
      'so no dump was written. Use the account that created it, or one with SHOW_ROUTINE ' +
      '(on MariaDB and MySQL 5.7, SELECT on mysql.proc), or leave it out with --filter-tables.',
  );
}

/** Says what a dump may lack because MySQL does not show it to this account at all. */
export async function warnAboutHiddenObjects(runner: QueryRunner): Promise<string[]> {
  const rows: object[] = await runner.query('SHOW GRANTS');
  const grants = rows.flatMap(Object.values).join('\n');
  return Object.entries(HIDDEN_WITHOUT)
    .filter(([, privileges]) => !privileges.test(grants))
    .map(
      ([objects]) => `This account may not see ${objects}. If there are any, the dump lacks them.`,
    );
}
