import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { EntitySchema } from 'typeorm';
import {
  collection,
  defineForm,
  diskStore,
  fileUpload,
  type FileOptions,
} from 'typeorm-bundle/forms';
import { afterThisTest } from '../../support/cleanup.js';
import type { TestPlatform } from '../../support/database.js';

const id = { type: Number, primary: true, generated: true } as const;
const key = { type: 'varchar', length: 40, nullable: true } as const;

export const png = (size = 100, fill = 1) =>
  Buffer.concat([Buffer.from('89504e470d0a1a0a', 'hex'), Buffer.alloc(size - 8, fill)]);

export function albumOf(platform: TestPlatform) {
  const Album = new EntitySchema<Record<string, any>>({
    name: 'album',
    columns: {
      id,
      title: { type: 'varchar', length: 20, unique: true },
      cover: key,
      icon: { type: platform === 'postgres' ? 'bytea' : 'blob', nullable: true },
    },
    relations: { photos: { type: 'one-to-many', target: 'photo', inverseSide: 'album' } },
  });
  const Photo = new EntitySchema<Record<string, any>>({
    name: 'photo',
    columns: { id, file: { ...key, nullable: false } },
    relations: { album: { type: 'many-to-one', target: 'album' } },
  });

  /** A form with a store of its own, and a way to list that store's files. */
  function formWith(options: FileOptions = {}) {
    const parent = mkdtempSync(join(tmpdir(), 'uploads-'));
    afterThisTest(() => rmSync(parent, { recursive: true }));
    const folder = join(parent, 'files');
    const store = diskStore(folder);
    const fields = {
      cover: fileUpload({ store, ...options }),
      icon: fileUpload(),
      photos: collection({
        allowRemove: true,
        extra: 1,
        fields: { file: fileUpload({ store, ...options }) },
      }),
      title: true,
    };
    const files = () => (existsSync(folder) ? readdirSync(folder) : []);
    return { Form: defineForm(Album, { fields: fields as object }), store, files, parent };
  }
  return { Album, Photo, formWith };
}
