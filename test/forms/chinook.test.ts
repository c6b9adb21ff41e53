import type { EntityManager } from 'typeorm';
import { collection, defineForm, objectSelect, type FormDefinition } from 'typeorm-bundle/forms';
import { beforeAll, expect, it } from 'vitest';
import {
  CHINOOK_ENTITIES,
  Customer,
  describeChinook,
  Invoice,
  loadChinook,
  Playlist,
} from '../support/chinook.js';
import { afterThisSuite } from '../support/cleanup.js';
import { openManager } from '../support/manager.js';
import { edit, show } from './support/harness.js';

const fullName = ({ firstName, lastName }: { firstName: string; lastName: string }) =>
  `${firstName} ${lastName}`;

const CustomerForm = defineForm(Customer, {
  fields: {
    ...{
      firstName: true,
      lastName: true,
      company: true,
      address: true,
      city: true,
      state: true,
      country: true,
      postalCode: true,
      phone: true,
      fax: true,
      email: true,
    },
    supportRep: objectSelect({ labelGenerator: fullName }),
  },
});
const InvoiceForm = defineForm(Invoice, {
  timeZone: 'America/Sao_Paulo',
  locale: 'pt-BR',
  fields: {
    ...{
      invoiceDate: true,
      billingAddress: true,
      billingCity: true,
      billingState: true,
      billingCountry: true,
      billingPostalCode: true,
      total: true,
    },
    customer: objectSelect({ labelGenerator: fullName }),
    lines: collection({
      allowRemove: true,
      extra: 1,
      fields: { track: objectSelect({ search: true }), unitPrice: true, quantity: true },
    }),
  },
});
const PlaylistForm = defineForm(Playlist, { fields: { name: true, tracks: true } });

describeChinook('forms on Chinook', () => {
  const defer = afterThisSuite();
  let em: EntityManager;
  beforeAll(
    async () =>
      void ({ em } = await openManager({
        url: await loadChinook(defer),
        entities: CHINOOK_ENTITIES,
        defer,
      })),
  );

  it.each<[string, FormDefinition<any>, number]>([
    ['customer', CustomerForm, 59],
    ['invoice', InvoiceForm, 412],
    ['playlist', PlaylistForm, 18],
  ])('writes nothing when each %s is submitted unchanged', async (_, definition, count) => {
    for (let id = 1; id <= count; id++) {
      const { codes, writes } = await edit(definition, em, id);
      expect({ id, codes, writes }).toEqual({ id, codes: {}, writes: [] });
    }
  });

  it('takes one track out of a playlist of 3,290 with one write', async () => {
    const tracks = (await show(PlaylistForm, em, 1)).body().getAll('tracks');
    expect([
      tracks.length,
      (await edit(PlaylistForm, em, 1, { tracks: tracks.slice(1) })).writes.length,
    ]).toEqual([3290, 1]);
    expect((await show(PlaylistForm, em, 1)).body().getAll('tracks')).toEqual(tracks.slice(1));
  });

  it('refuses an emoji for a three-byte column', async () => {
    expect((await edit(CustomerForm, em, 1, { company: '🎸' })).codes).toEqual({
      company: 'invalid_characters',
    });
  });
});
