import type { EntityManager } from 'typeorm';
import { beforeAll, describe, expect, it } from 'vitest';
import {
  Album,
  Artist,
  CHINOOK_ENTITIES,
  Customer,
  describeChinook,
  Employee,
  Invoice,
  InvoiceLine,
  loadChinook,
  Playlist,
  PlaylistEntry,
  tableStatements,
  Track,
} from './support/chinook.js';
import { afterThisSuite } from './support/cleanup.js';
import { queryMysql } from './support/database.js';
import { openManager } from './support/manager.js';

const STRUCTURE = `
  SELECT table_name, column_name, column_type, is_nullable, character_set_name, extra
    FROM information_schema.columns WHERE table_schema = DATABASE() ORDER BY 1, 2;
  SELECT table_name, index_name, seq_in_index, column_name, non_unique
    FROM information_schema.statistics WHERE table_schema = DATABASE() ORDER BY 1, 2, 3;
  SELECT constraint_name, table_name, column_name, referenced_table_name, referenced_column_name
    FROM information_schema.key_column_usage WHERE table_schema = DATABASE() ORDER BY 1, 2, 3;
  SELECT constraint_name, update_rule, delete_rule
    FROM information_schema.referential_constraints WHERE constraint_schema = DATABASE() ORDER BY 1`;

describeChinook('the Chinook database', () => {
  const defer = afterThisSuite();
  let em: EntityManager;
  let url: string;

  beforeAll(async () => {
    url = await loadChinook(defer);
    ({ em } = await openManager({ entities: CHINOOK_ENTITIES, url, defer }));
  });

  it('has exactly the columns, indexes and foreign keys that its entities describe', async () => {
    const fromEntities = await openManager({ entities: CHINOOK_ENTITIES });
    expect(await queryMysql(fromEntities.url, STRUCTURE)).toEqual(await queryMysql(url, STRUCTURE));
  });

  it('reads every row of every table', async () => {
    for (const entity of CHINOOK_ENTITIES) {
      const [{ total }] = await queryMysql(url, 'SELECT COUNT(*) AS total FROM ??', [
        em.dataSource.getMetadata(entity).tableName,
      ]);
      expect(total).toBeGreaterThan(0);
      expect(await em.find<object>(entity), entity.name).toHaveLength(total);
    }
  });

  it('reads relations, accents, exact decimals and UTC dates', async () => {
    const invoice = await em.findOneOrFail(Invoice, {
      where: { id: 1 },
      relations: { customer: { supportRep: true }, lines: { track: { album: { artist: true } } } },
      order: { lines: { id: 'ASC' } },
    });
    expect(invoice).toMatchObject({
      total: '1.98',
      invoiceDate: new Date('2021-01-01T00:00:00Z'),
      billingAddress: 'Theodor-Heuss-Straße 34',
      billingState: null,
      customer: { lastName: 'Köhler', supportRep: { lastName: 'Johnson' } },
      lines: [
        {
          unitPrice: '0.99',
          track: { name: 'Balls to the Wall', album: { artist: { name: 'Accept' } } },
        },
        { unitPrice: '0.99', track: { name: 'Restless and Wild' } },
      ],
    });
  });

  it('follows a table that refers to itself', async () => {
    const manager = await em.findOneOrFail(Employee, {
      where: { id: 1 },
      relations: { reports: true, reportsTo: true },
    });
    expect(manager).toMatchObject({ reportsTo: null, birthDate: new Date('1962-02-18T00:00:00Z') });
    expect(manager.reports.map(({ title }) => title).sort()).toEqual([
      'IT Manager',
      'Sales Manager',
    ]);
  });

  it('writes an invoice and its lines in one transaction', async () => {
    const invoiceDate = new Date('2025-03-30T01:30:00Z');
    const invoices = em.getRepository(Invoice);
    const { id } = await em.transaction(async () => {
      const invoice = await invoices.save({
        customer: { id: 2 },
        invoiceDate,
        billingCity: 'Łódź',
        total: '2.97',
      });
      await em.save(
        InvoiceLine,
        [1, 2].map((n) => ({ invoice, track: { id: n }, unitPrice: '0.99', quantity: n })),
      );
      return invoice;
    });
    const stored = await queryMysql(
      url,
      `SELECT CAST(InvoiceDate AS CHAR) AS date, BillingCity AS city, SUM(UnitPrice * Quantity) AS total
       FROM Invoice JOIN InvoiceLine USING (InvoiceId) WHERE InvoiceId = ? GROUP BY InvoiceId`,
      [id],
    );
    expect(stored).toEqual([{ date: '2025-03-30 01:30:00', city: 'Łódź', total: '2.97' }]);
  });

  it('undoes the whole transaction when a foreign key refuses one statement', async () => {
    const work = em.transaction(async () => {
      await em.update(Customer, 1, { city: 'Elsewhere' });
      await em.delete(Artist, 1);
    });
    await expect(work).rejects.toThrow(/FK_AlbumArtistId/);
    expect(await em.findOneBy(Customer, { id: 1 })).toMatchObject({ city: 'São José dos Campos' });
    expect(await em.countBy(Album, { artist: { id: 1 } })).toBe(2);
  });

  it('changes the links of a playlist', async () => {
    const playlist = await em.findOneOrFail(Playlist, {
      where: { id: 18 },
      relations: { tracks: true },
    });
    expect(playlist.tracks.map(({ id }) => id)).toEqual([597]);
    playlist.tracks = await em.findBy(Track, [{ id: 3 }, { id: 5 }]);
    await em.save(playlist);
    const entries = await em.find(PlaylistEntry, {
      where: { playlistId: 18 },
      order: { trackId: 'ASC' },
    });
    expect(entries.map(({ trackId }) => trackId)).toEqual([3, 5]);
  });
});

describe('loading a dump', () => {
  it('leaves out the statements that name a database', () => {
    const dump =
      "/* a; b */ DROP DATABASE IF EXISTS `x`; CREATE DATABASE `x`; USE `x`; INSERT INTO `t` (`a`) VALUES (N'it''s; /* so */');";
    expect(tableStatements(dump)).toEqual(["INSERT INTO `t` (`a`) VALUES (N'it''s; /* so */')"]);
  });

  it.each([
    'drop schema x',
    'INSERT INTO `x`.`t` (`a`) VALUES (1)',
    'ALTER TABLE `t` RENAME `x`.`t`',
  ])('refuses %s', (sql) => {
    expect(() => tableStatements(`${sql};`)).toThrow('is not the Chinook dump');
  });
});
