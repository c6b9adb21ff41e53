import { randomBytes } from 'node:crypto';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { BundleError } from '../../support/bundle-error.js';
import { kindOf } from '../../support/value-kind.js';
import type { FileStore } from '../options/files.js';

export interface DiskStore extends FileStore {
  /** The file's bytes; null if there is no such file. Any text is safe to pass. */
  read(key: string): Promise<Buffer | null>;
}

/** A name within the folder: no path, and nothing hidden. */
const KEY = /^\w[\w.-]{0,200}$/;

/**
 * Keeps files in a folder, which is made if need be. Keys are random, with at most 40 characters.
 */
export function diskStore(folder: string): DiskStore {
  if (typeof folder !== 'string' || folder === '') {
    throw new BundleError(
      'ARGUMENT_INVALID',
      `diskStore() needs the path of a folder, not ${folder === '' ? 'an empty one' : kindOf(folder)}.`,
    );
  }
  const root = resolve(folder);
  return {
    async put({ bytes, extension }) {
      const key = `${randomBytes(16).toString('hex')}.${/^[a-z\d]{1,7}$/.test(extension) ? extension : 'bin'}`;
      await mkdir(root, { recursive: true });
      try {
        // Flushed, because the row that names the file will outlast a power cut.
        await writeFile(join(root, key), bytes, { flag: 'wx', flush: true });
      } catch (error) {
        await rm(join(root, key), { force: true });
        throw error;
      }
      return key;
    },
    async remove(key) {
      if (KEY.test(key)) await rm(join(root, key), { force: true });
    },
    async read(key) {
      if (!KEY.test(key)) return null;
      return readFile(join(root, key)).catch((error: NodeJS.ErrnoException) => {
        if (error.code === 'ENOENT' || error.code === 'EISDIR') return null;
        throw error;
      });
    },
  };
}
