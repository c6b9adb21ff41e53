import { extname } from 'node:path';
import type { AppContext } from 'typeorm-bundle/http';
import { IMAGE_TYPES, images } from '../images.js';

export async function showImage(c: AppContext): Promise<Response> {
  const key = c.req.param('key') ?? '';
  const type = IMAGE_TYPES[extname(key).slice(1)];
  const bytes = await images.read(key);
  if (!bytes || !type) return c.notFound();
  // A new image gets a new key, so this address never has another content.
  const headers = { 'Content-Type': type, 'Cache-Control': 'private, max-age=31536000, immutable' };
  return c.body(new Uint8Array(bytes), 200, headers);
}
