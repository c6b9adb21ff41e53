import { collection, defineForm, objectSelect } from 'typeorm-bundle/forms';
import { beforeAll, expect, it } from 'vitest';
import { describeChinook, loadChinook } from '../support/chinook.js';
import { afterThisSuite } from '../support/cleanup.js';
import { queryMysql } from '../support/database.js';
import { formToken, found } from '../support/found.js';
import { expectRoundTrip, pull, type Pulled } from './support/pulled.js';

describeChinook('entities pulled from Chinook', () => {
  const defer = afterThisSuite();
  let chinook: Pulled;
  beforeAll(async () => {
    chinook = await pull(await loadChinook(defer), { defer });
  });

  it('describe it exactly, with its junction table as a relation', async () => {
    await expectRoundTrip(chinook);
    expect(chinook.warnings).toEqual([]);
    expect(chinook.paths).toHaveLength(10);
    expect(chinook.relationsOf('Playlist')).toEqual(['tracks: many-to-many']);
  });

  it('edit an invoice and its lines through a form', async () => {
    const invoiceLines = collection<any>({
      fields: { track: objectSelect({ search: true }), quantity: true },
    });
    const definition = defineForm<any>(chinook.classOf('Invoice'), {
      fields: {
        billingCity: true,
        total: true,
        customer: objectSelect({ property: 'email' }),
        invoiceLines,
      },
    });
    const load = async () => found(await definition.load(chinook.em, 1), 'invoice');
    const _form = formToken(await (await load()).render());
    const lines = [
      { _key: '1', track: '9', quantity: '3' },
      { _key: '2', track: '4', quantity: '1' },
    ];
    const body = { _form, billingCity: 'Köln', total: '3.96', customer: '5', invoiceLines: lines };
    expect(await (await load()).submit(body)).toMatchObject({ ok: true });

    const sql = `SELECT BillingCity, Total, CustomerId, TrackId, Quantity
      FROM Invoice JOIN InvoiceLine USING (InvoiceId) WHERE InvoiceLineId = 1`;
    const [row] = await queryMysql(chinook.url, sql);
    expect(Object.values(row)).toEqual(['Köln', '3.96', 5, 9, 3]);
  });
});
