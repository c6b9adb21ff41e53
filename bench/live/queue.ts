import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { withTraffic } from '../../test/schema/support/busy-table.js';
import { connectMysql, queryMysql } from '../../test/support/servers/query.js';
import { bundle, plainAlter, typeorm, withItems, type Contender } from './contenders.js';

const NOTE = { note: { type: 'int', nullable: true } } as const;

/** Runs it as an account that may not read performance_schema or see other accounts' sessions. */
function asOrdinaryAccount(contender: Contender): Contender {
  return async (url, measure) => {
    const own = Object.assign(new URL(url), {
      username: `bench_${randomBytes(4).toString('hex')}`,
      password: randomBytes(8).toString('hex'),
    });
    // MySQL takes a new account's password only in secret, and the benchmarks use no TLS.
    own.searchParams.set('allowPublicKeyRetrieval', 'true');
    await queryMysql(
      url,
      `CREATE USER ${own.username} IDENTIFIED BY '${own.password}';
      GRANT ALL ON ${own.pathname.slice(1)}.* TO ${own.username}`,
    );
    return contender(own.href, measure).finally(() => queryMysql(url, `DROP USER ${own.username}`));
  };
}

export const ADDING_A_COLUMN: Record<string, Contender> = {
  'plain ALTER': plainAlter('ADD note int NULL'),
  TypeORM: typeorm(NOTE),
  'typeorm-bundle': bundle(NOTE),
  'typeorm-bundle, ordinary account': asOrdinaryAccount(bundle(NOTE)),
};

/** The longest waits, in milliseconds, while a transaction that has read the table stays open. */
export function measureQueue(server: string, contender: Contender, seconds: number) {
  const read = () => 'SELECT hits FROM item WHERE id = 1';
  const write = () => 'UPDATE item SET hits = hits + 1 WHERE id = 2';
  return withItems(server, 1000, (url) =>
    contender(url, async (change) => {
      const holder = await connectMysql(url);
      await holder.query('BEGIN; SELECT * FROM item LIMIT 1');
      const changing = Promise.all([change(), sleep(seconds * 1000).then(() => holder.end())]);
      const [reader, writer] = await Promise.all([
        withTraffic(url, read, () => changing),
        withTraffic(url, write, () => changing),
      ]);
      return { reader: reader.longestWait, writer: writer.longestWait };
    }),
  );
}
