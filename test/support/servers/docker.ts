import { randomBytes } from 'node:crypto';
import { waitUntil } from './host.js';
import { COMMON_OPTIONS, THROWAWAY_OPTIONS } from './mysql.js';
import { queryMysql } from './query.js';

export async function dockerAnswers(): Promise<boolean> {
  const { getContainerRuntimeClient } = await import('testcontainers');
  return getContainerRuntimeClient().then(Boolean, () => false);
}

export async function startMysqlContainer(
  image: string,
): Promise<{ url: string; dispose(): Promise<unknown> }> {
  const { MySqlContainer } = await import('@testcontainers/mysql');
  const container = await new MySqlContainer(image)
    .withRootPassword(randomBytes(12).toString('hex'))
    .withCommand([...COMMON_OPTIONS, ...THROWAWAY_OPTIONS])
    .withTmpFs({ '/var/lib/mysql': 'rw' })
    .start();
  const address = `${container.getHost()}:${container.getPort()}`;
  const url = `mysql://root:${container.getRootPassword()}@${address}/`;
  const dispose = () => container.stop();
  try {
    await waitUntil(`${image} answers`, () => queryMysql(url, 'SELECT 1'));
  } catch (error) {
    await dispose();
    throw error;
  }
  return { url, dispose };
}
