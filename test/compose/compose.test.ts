import { beforeAll, describe, expect, it } from 'vitest';
import { startReferenceApp, submitForm, type ReferenceApp } from '../app/reference-app.js';
import { afterThisSuite } from '../support/cleanup.js';
import { queryMysql } from '../support/database.js';
import { composeUp, type ComposedMysql } from './compose-file.js';

describe('the reference application on docker-compose.yml', () => {
  const defer = afterThisSuite();
  let mysql: ComposedMysql;
  let app: ReferenceApp;

  async function saveVariant(trackingCode: string): Promise<void> {
    const fields = {
      name: 'Zoë',
      status: 'draft',
      costType: 'CPC',
      unitCost: '1',
      adGroup: '1',
    };
    const response = await submitForm(`${app.url}/ad-variants/new`, { ...fields, trackingCode });
    const messages = (await response.text()).match(/(?<=class="error"[^>]*>)[^<]*/g);
    expect(response.status, `${messages} ${app.output.stderr}`).toBe(303);
  }

  beforeAll(async () => {
    mysql = await composeUp(defer);
    app = await startReferenceApp({ DATABASE_URL: mysql.url }, defer);
  });

  it('migrates a new server to exactly its entities', async () => {
    expect(await app.project.run('schema:validate')).toMatchObject({ code: 0 });
  });

  it('saves a form before and after the server restarts under it', async () => {
    await saveVariant('CHECK-1');
    await mysql.restart();
    await saveVariant('CHECK-2');

    const sql = `SELECT tracking_code AS code, name FROM ad_variant
      WHERE tracking_code LIKE 'CHECK-%' ORDER BY id`;
    expect(await queryMysql(mysql.url, sql)).toEqual([
      { code: 'CHECK-1', name: 'Zoë' },
      { code: 'CHECK-2', name: 'Zoë' },
    ]);
  });
});
