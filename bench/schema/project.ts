import type { EntitySchema } from 'typeorm';
import { withProjectFolder } from '../project-folder.js';
import { stockOptions } from './database.js';

/** Lends the folder of a project with these entities, in which both tools' commands run. */
export async function withProject<T>(
  url: string,
  entities: EntitySchema[],
  work: (root: string) => T | Promise<T>,
): Promise<T> {
  const doctrine = {
    connection: { orm_default: { params: { url } } },
    driver: { orm_default: { class: 'EntitySchemaDriver', paths: 'entities' } },
  };
  const exports = entities.map(
    ({ options }) => `export const ${options.name} = new EntitySchema(${JSON.stringify(options)});`,
  );
  const stock = { ...(await stockOptions(url)), entities: ['entities/*.js'] };
  const files = {
    'config/autoload/doctrine.global.js': `export default ${JSON.stringify({ doctrine })};`,
    'entities/all.js': `import { EntitySchema } from 'typeorm';\n${exports.join('\n')}`,
    'data-source.js': `import { DataSource } from 'typeorm';
      export default new DataSource(${JSON.stringify(stock)});`,
  };
  return withProjectFolder(files, work);
}
