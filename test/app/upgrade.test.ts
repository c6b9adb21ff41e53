import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, expect, it } from 'vitest';
import { png } from '../forms/support/album.js';
import { createDatabase, queryMysql } from '../support/database.js';
import { captured } from '../support/found.js';
import { startReferenceApp, submitForm } from './reference-app.js';

const Sqlite = createRequire(import.meta.url)('better-sqlite3');
const TABLES = 'foo ad_group landing_page product tag ad_variant ad_variant_tag placement';

function onSqlite<T>(url: string, work: (database: any) => T): T {
  const database = new Sqlite(url.slice('sqlite:'.length));
  try {
    return work(database);
  } finally {
    database.close();
  }
}

describe.each(['mysql', 'sqlite'] as const)("the first release's database on %s", (platform) => {
  async function restore(): Promise<string> {
    const url = await createDatabase(platform);
    const dump = readFileSync(new URL(`released/${platform}.sql`, import.meta.url), 'utf8');
    await (platform === 'mysql' ? queryMysql(url, dump) : onSqlite(url, (db) => db.exec(dump)));
    return url;
  }

  async function contentOf(url: string): Promise<Record<string, object[]>> {
    const content: Record<string, object[]> = {};
    for (const table of TABLES.split(' ')) {
      const sql = `SELECT * FROM ${table} ORDER BY 1, 2`;
      content[table] =
        platform === 'mysql'
          ? await queryMysql(url, sql)
          : onSqlite(url, (db) => db.prepare(sql).all());
    }
    return content;
  }

  it('is upgraded with every row, and then takes an image', async () => {
    const url = await restore();
    const before = await contentOf(url);
    const app = await startReferenceApp({ DATABASE_URL: url });
    const variants = before.ad_variant?.map((row) => ({ ...row, image: null }));
    expect(variants).toHaveLength(3);
    expect(await contentOf(url)).toEqual({ ...before, ad_variant: variants });
    expect(await app.project.run('schema:validate')).toMatchObject({ code: 0, stderr: '' });

    const page = `${app.url}/ad-variants/2`;
    expect((await submitForm(page, { image: new File([png()], 'a.png') })).status).toBe(303);
    const html = await (await fetch(page)).text();
    expect(html).toContain('Zoë');
    const image = await fetch(app.url + captured(/<img src="(\/ad-variants[^"]+)"/, html));
    expect(Buffer.from(await image.arrayBuffer())).toEqual(png());
  });
});
