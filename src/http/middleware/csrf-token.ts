import { randomBytes, timingSafeEqual } from 'node:crypto';

const SECRET_BYTES = 32;

export function createSecret(): Buffer {
  return randomBytes(SECRET_BYTES);
}

export function parseSecret(text: string | undefined): Buffer | undefined {
  const secret = Buffer.from(text ?? '', 'base64url');
  return secret.length === SECRET_BYTES ? secret : undefined;
}

/** The secret under a fresh mask, so that compressed pages do not give it away by their size. */
export function createToken(secret: Buffer): string {
  const mask = randomBytes(SECRET_BYTES);
  return Buffer.concat([mask, xor(secret, mask)]).toString('base64url');
}

export function isTokenFor(secret: Buffer, token: unknown): boolean {
  const bytes = Buffer.from(typeof token === 'string' ? token : '', 'base64url');
  if (bytes.length !== 2 * SECRET_BYTES) return false;
  const mask = bytes.subarray(0, SECRET_BYTES);
  const masked = bytes.subarray(SECRET_BYTES);
  return timingSafeEqual(secret, xor(masked, mask));
}

function xor(bytes: Buffer, mask: Buffer): Uint8Array {
  return bytes.map((byte, index) => byte ^ mask.readUInt8(index));
}
