import { join } from 'node:path';
import { diskStore } from 'typeorm-bundle/forms';

export const MAX_IMAGE_BYTES = 2 * 1024 * 1024;

/** The media types that are accepted, by the ending that the store gives their keys. */
export const IMAGE_TYPES: Readonly<Record<string, string>> = {
  png: 'image/png',
  jpeg: 'image/jpeg',
  gif: 'image/gif',
  webp: 'image/webp',
};

/** Servers that share a database must share this folder too. */
export const images = diskStore(
  process.env.IMAGE_DIR || join(import.meta.dirname, '../data/images'),
);
