import { createDatabase, queryMysql } from '../../support/database.js';
import { doctrineConfig } from '../../support/doctrine-config.js';
import { createProject } from '../../support/project.js';

export const user = (property: string) => `
  import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
  @Entity() export class User { @PrimaryGeneratedColumn() id: number; ${property} }`;

/**
 * A project whose entity now has `property`, on a database that has `name varchar(20)` and two
 * rows.
 */
export async function projectWith(property: string) {
  const url = await createDatabase();
  await queryMysql(
    url,
    `CREATE TABLE user (id int AUTO_INCREMENT PRIMARY KEY, name varchar(20) NOT NULL);
    INSERT INTO user VALUES (1, 'Ada'), (2, 'Grace Hopper')`,
  );
  const project = createProject({
    'config/autoload/doctrine.global.ts': doctrineConfig(url),
    'entities/user.ts': user(property),
  });
  const names = async (column = 'name') =>
    (await queryMysql(url, `SELECT ${column} AS name FROM user ORDER BY id`)).map(
      ({ name }: any) => name,
    );
  return { ...project, url, names };
}
