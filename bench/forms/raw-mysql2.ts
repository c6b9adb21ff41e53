import mysql from 'mysql2/promise';
import { found } from '../../test/support/found.js';
import { check, renderByHand, validateByHand, type Option } from './by-hand.js';
import { SELECTS, type Stack } from './workload.js';

/** One connection and the fewest statements: 6 to render, 8 to save. */
export async function rawMysql2(url: string): Promise<Stack> {
  const connection = await mysql.createConnection({
    uri: url.replace(/^mariadb:/, 'mysql:'),
    dateStrings: ['DATE'],
  });
  const query = async <Row>(sql: string, parameters?: unknown[]) =>
    (await connection.query(sql, parameters))[0] as Row[];
  const linksOf = async (id: number) => {
    const sql = 'SELECT tagId FROM variant_tag WHERE variantId = ?';
    const links = await query<{ tagId: number }>(sql, [id]);
    return links.map(({ tagId }) => tagId);
  };
  const options = (table: string) => query<Option>(`SELECT id, name FROM ${table} ORDER BY id`);

  return {
    async get(id) {
      const rows = await query<Record<string, number>>('SELECT * FROM ad_variant WHERE id = ?', [
        id,
      ]);
      const row = found(rows[0], `variant ${id}`);
      const selects: Parameters<typeof renderByHand>[1] = [];
      for (const [name, table] of Object.entries(SELECTS))
        selects.push([name, await options(table), [found(row[`${name}Id`], name)]]);
      return renderByHand(row, [...selects, ['tags', await options('tag'), await linksOf(id)]]);
    },
    async post(id, body) {
      const { scalars, ids, tags } = validateByHand(body);
      check((await query('SELECT * FROM ad_variant WHERE id = ?', [id])).length);
      const held = new Set(await linksOf(id));
      const counts = [
        ...Object.values(SELECTS).map((table) => `(SELECT COUNT(*) FROM ${table} WHERE id = ?)`),
        '(SELECT COUNT(*) FROM tag WHERE id IN (?))',
      ];
      const [sum] = await query<{ total: number }>(`SELECT ${counts.join(' + ')} AS total`, [
        ids.adGroup,
        ids.campaign,
        ids.template,
        tags,
      ]);
      check(sum?.total === 3 + tags.length);

      const added = tags.filter((tag) => !held.delete(tag));
      await query('START TRANSACTION');
      await query('UPDATE ad_variant SET ? WHERE id = ?', [
        { ...scalars, adGroupId: ids.adGroup, campaignId: ids.campaign, templateId: ids.template },
        id,
      ]);
      await query('DELETE FROM variant_tag WHERE variantId = ? AND tagId IN (?)', [id, [...held]]);
      await query('INSERT INTO variant_tag (variantId, tagId) VALUES ?', [
        added.map((tag) => [id, tag]),
      ]);
      await query('COMMIT');
    },
    close: () => connection.end(),
  };
}
