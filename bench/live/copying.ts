import { withTraffic } from '../../test/schema/support/busy-table.js';
import { queryMysql } from '../../test/support/servers/query.js';
import { timed } from '../schema/database.js';
import { bundle, plainAlter, typeorm, withItems, type Contender } from './contenders.js';

const BIG = { type: 'bigint' } as const;

export const THREE_WIDENINGS: Record<string, Contender> = {
  'plain ALTER': plainAlter(['a', 'b', 'c'].map((name) => `MODIFY ${name} bigint NOT NULL`).join()),
  TypeORM: typeorm({ a: BIG, b: BIG, c: BIG }),
  'typeorm-bundle': bundle({ a: BIG, b: BIG, c: BIG }),
};

export const ONE_WIDENING: Record<string, Contender> = {
  'plain ALTER': plainAlter('MODIFY a bigint NOT NULL'),
  TypeORM: typeorm({ a: BIG }),
  'typeorm-bundle --online': bundle({ a: BIG }, { online: true }),
};

/** Changes the table while a writer counts up rows all over it. Times are in milliseconds. */
export function measureCopying(server: string, contender: Contender, rows: number) {
  const write = (turn: number) =>
    `UPDATE item SET hits = hits + 1 WHERE id = ${1 + ((turn * 7919) % rows)}`;
  return withItems(server, rows, (url) =>
    contender(url, async (change) => {
      let time = 0;
      const traffic = await withTraffic(url, write, async () => (time = await timed(change)));
      const [{ hits, intact }] = await queryMysql(
        url,
        'SELECT SUM(hits) AS hits, SUM(a = id AND b = id AND c = id) AS intact FROM item',
      );
      return { ...traffic, time, lostWrites: traffic.sent - hits, damagedRows: rows - intact };
    }),
  );
}
