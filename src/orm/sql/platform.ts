import type { DataSource, EntityManager } from 'typeorm';

export type Platform = 'mysql' | 'mariadb' | 'postgres' | 'sqlite';

/** The kind of server really behind a connection, whatever its URL said. */
export function platformOf(source: DataSource | EntityManager): Platform {
  const { type } = ('dataSource' in source ? source.dataSource : source).options;
  return type === 'better-sqlite3' ? 'sqlite' : (type as Platform);
}

export function isMysqlFamily(platform: Platform): platform is 'mysql' | 'mariadb' {
  return platform === 'mysql' || platform === 'mariadb';
}

/** Whether the server was a Galera node when the manager connected. */
export function isGalera(em: EntityManager): boolean {
  return (em.dataSource.driver as { isGalera?: boolean }).isGalera ?? false;
}
