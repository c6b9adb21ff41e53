import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineForm, fileUpload, type UploadedFile } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { albumOf, png } from './support/album.js';
import { edit, open, post, show, useDatabase } from './support/harness.js';

const file = (content: Buffer | string, name = 'a.png', type = 'image/png') =>
  new File([content], name, { type });
const SVG = '<svg xmlns="http://www.w3.org/2000/svg"><script/></svg>';

describe.each(PLATFORMS)('uploads on %s', (platform) => {
  const { Album, Photo, formWith } = albumOf(platform);
  const db = useDatabase(platform, [Album, Photo], (em) =>
    em.insert(Album, { id: 1, title: 'First' }),
  );
  const album = () => db.em.findOneByOrFail(Album, { id: 1 });

  it('stores bytes in a column, keeps them for an empty input, and removes them on a tick', async () => {
    const { Form } = formWith();
    expect((await show(Form, db.em, 1)).control('_remove_icon')).toBeUndefined();
    await post(Form, db.em, 1, { icon: file(png()) });
    expect((await album()).icon).toEqual(png());
    expect((await show(Form, db.em, 1)).all('form')[0]?.attributes.enctype).toBe(
      'multipart/form-data',
    );

    const body = Object.fromEntries((await show(Form, db.em, 1)).body());
    const untouched = { ...body, icon: file('', ''), 'photos[0][file]': file('', '') };
    expect(await post(Form, db.em, 1, untouched)).toMatchObject({ codes: {}, writes: [] });
    await edit(Form, db.em, 1, { _remove_icon: 1 });
    expect((await album()).icon).toBe(null);
  });

  it.runIf(platform === 'mysql')("refuses more than the column's capacity", async () => {
    const { Form } = formWith();
    expect((await post(Form, db.em, 1, { icon: file(png(65_536)) })).codes).toEqual({
      icon: 'file_too_large',
    });
    expect((await post(Form, db.em, 1, { icon: file(png(65_535)) })).codes).toEqual({});
  });

  it.each([
    ['image/*', file(png(), 'a.exe', 'text/plain'), 'png'],
    ['.jpg, .pdf', file(Buffer.from('ffd8ffe00010', 'hex')), 'jpeg'],
    ['text/csv', file('BMW,1\n', 'cars.csv'), 'csv'],
    ['image/svg+xml', file(SVG, 'a.svg'), 'svg'],
    [undefined, file('<script></script>', 'a.html', 'text/html'), 'txt'],
  ])('takes for %s a file by its content (%#)', async (accept, cover, ending) => {
    expect((await post(formWith({ accept }).Form, db.em, 1, { cover })).codes).toEqual({});
    expect((await album()).cover).toMatch(new RegExp(`^[\\da-f]{32}\\.${ending}$`));
  });

  it.each([
    ['file_type', file('<script></script>')],
    ['file_type', file('BM is no bitmap', 'a.bmp')],
    ['file_type', file(SVG, 'a.svg', 'image/svg+xml')],
    ['file_too_large', file(png(101))],
    ['empty_file', file('')],
    ['invalid_file', '../../etc/passwd'],
    ['invalid_file', { path: '/etc/passwd', originalname: 'a.png' }],
    ['invalid_type', [file(png()), file(png())]],
  ])('refuses with %s, and stores nothing (%#)', async (code, cover) => {
    const { Form, files } = formWith({ accept: 'image/*', maxBytes: 100 });
    expect(await post(Form, db.em, 1, { cover })).toMatchObject({
      codes: { cover: code },
      writes: [],
    });
    expect(files()).toEqual([]);
  });

  it('gives validators a name that is neither a path nor markup', async () => {
    const seen: UploadedFile[] = [];
    const { Form } = formWith({ validators: [(upload) => void seen.push(upload)] });
    await post(Form, db.em, 1, { cover: file(png(), '..\\../<img src="x">\u202e.png') });
    expect(seen).toMatchObject([{ name: '_img src=_x___.png', type: 'image/png', size: 100 }]);
  });

  it('removes the old file only after the commit', async () => {
    const { Form, files, store } = formWith();
    await post(Form, db.em, 1, { cover: file(png()) });
    await db.em.transaction(async () => {
      await post(Form, db.em, 1, { cover: file(png(100, 2)) });
      expect(files()).toHaveLength(2);
    });
    const { cover } = await album();
    expect([files(), await store.read(cover)]).toEqual([[cover], png(100, 2)]);
    await post(Form, db.em, 1, { cover: null });
    expect(files()).toEqual([]);
  });

  it('leaves no file behind when the save is refused or rolled back', async () => {
    const { Form, files } = formWith();
    const { cover } = (await post(Form, db.em, 1, { cover: file(png()) })).entity;
    const replace = (title = 'First') => post(Form, db.em, 1, { title, cover: file(png()) });
    const undone = () =>
      db.em.transaction(() => replace().then(() => Promise.reject(new Error('undo'))));
    await expect(undone()).rejects.toThrow('undo');
    await db.em.transaction(() => expect(undone()).rejects.toThrow('undo'));
    expect(await (await replace('')).form.render()).toContain('Choose the file again');

    const late = (await open(Form, db.em, 1)).setData({ title: 'Taken', cover: file(png()) });
    expect(await late.isValid()).toBe(true);
    await db.em.insert(Album, { id: 2, title: 'Taken' });
    expect((await late.save()).ok).toBe(false);
    expect([files(), (await album()).cover, late.entity.cover]).toEqual([[cover], cover, cover]);
  });

  it('leaves one file of several that replace each other at once', async () => {
    const { Form, files } = formWith();
    await Promise.all(
      [1, 2, 3].map((fill) => post(Form, db.em, 1, { cover: file(png(100, fill)) })),
    );
    expect(files()).toEqual([(await album()).cover]);
  });

  it("requires a NOT NULL file, and removes a row's file with the row", async () => {
    const { Form, files } = formWith();
    const [{ id }] = (await post(Form, db.em, 1, { photos: [{ file: file(png()) }] })).entity
      .photos;
    expect((await post(Form, db.em, 1, { photos: [{ id, file: null }] })).codes).toEqual({
      'photos[0][file]': 'required',
    });
    expect(files()).toHaveLength(1);
    await post(Form, db.em, 1, { photos: [{ id, _remove: true }] });
    expect(files()).toEqual([]);
  });

  it('never follows a key out of its folder', async () => {
    const { Form, store, parent } = formWith();
    writeFileSync(join(parent, 'outside'), 'kept');
    await db.em.update(Album, 1, { cover: '../outside' });
    await post(Form, db.em, 1, { cover: file(png()) });
    expect([await store.read('../outside'), existsSync(join(parent, 'outside'))]).toEqual([
      null,
      true,
    ]);
  });

  it('names a column that cannot hold the file or its key', async () => {
    const { store, files } = formWith();
    for (const title of [fileUpload(), fileUpload({ store })]) {
      await expect(
        post(defineForm(Album, { fields: { title } }), db.em, 1, { title: file(png()) }),
      ).rejects.toMatchObject({ code: 'FORM_DEFINITION_INVALID' });
    }
    expect(files()).toEqual([]);
  });
});
