import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { Busboy } from '@fastify/busboy';
import { hasMethod } from '../../support/value-kind.js';
import { Problem } from '../messages.js';
import { INVALID_BODY, isData } from '../validation/body.js';
import { IncomingFile } from './incoming-file.js';

export interface RequestLimits {
  readonly bytes: number;
  /** How much to keep of a file sent under this name. Nothing where the form has no such input. */
  readonly fileBytes: (inputName: string) => number | undefined;
}

/** What the requests of Hono, Express, Fastify and Nest have in common. */
export interface OpenRequest {
  readonly header: (name: string) => string;
  /** The body, unless something has read it. Leaving off early does not end the connection. */
  readonly chunks: (() => AsyncIterable<Uint8Array>) | undefined;
  /** What a parser that came earlier has made of the body. */
  readonly parsed: () => unknown;
}

const JSON_TYPE = /^application\/(.+\+)?json\b/i;

class TooLarge extends Error {}

/** Nothing for a value that is no request, such as a body. */
export function asRequest(value: unknown): OpenRequest | undefined {
  const outer = Object(value) as Record<string, unknown>;
  // Hono's context has none of the fields, so it would pass for a body that changes nothing.
  if (hasMethod(outer.req, 'parseBody')) return asRequest(outer.req);
  const raw = outer.raw instanceof Readable || outer.raw instanceof Request ? outer.raw : value;
  if (raw instanceof Request) {
    const body = raw.bodyUsed ? null : raw.body;
    const header = (name: string) => raw.headers.get(name) ?? '';
    const chunks = body ? () => body.values({ preventCancel: true }) : undefined;
    return { header, chunks, parsed: () => keptByHono(outer, header('content-type')) };
  }
  if (!(raw instanceof Readable && 'headers' in raw)) return undefined;
  const header = (name: string) => String(Reflect.get(Object(raw.headers), name) ?? '');
  const chunks = () => raw.iterator({ destroyOnReturn: false });
  return {
    header,
    chunks: raw.readableDidRead ? undefined : chunks,
    parsed: () => parsedBody(outer),
  };
}

/** The request's fields and files, or a `Problem`. No more than `limits.bytes` is ever read. */
export async function readRequest(request: OpenRequest, limits: RequestLimits): Promise<unknown> {
  if (!request.chunks) return request.parsed();
  const tooLarge = new Problem('too_large', { limit: 'bytes', max: limits.bytes });
  if (Number(request.header('content-length')) > limits.bytes) return tooLarge;

  const type = request.header('content-type');
  const chunks = upTo(limits.bytes, request.chunks());
  try {
    if (/^multipart\/form-data\b/i.test(type)) return await readMultipart(type, chunks, limits);
    if (/^application\/x-www-form-urlencoded\b/i.test(type))
      return new URLSearchParams(await textOf(chunks));
    if (JSON_TYPE.test(type)) return JSON.parse(await textOf(chunks));
    return INVALID_BODY;
  } catch (error) {
    // Any other error means that the body is malformed, or that its sender has left.
    return error instanceof TooLarge ? tooLarge : INVALID_BODY;
  }
}

async function* upTo(bytes: number, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > bytes) throw new TooLarge();
    yield chunk;
  }
}

async function textOf(chunks: AsyncIterable<Uint8Array>): Promise<string> {
  const parts: Uint8Array[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  return Buffer.concat(parts).toString();
}

/** A file over its limit is counted but not kept, so that the fields after it still arrive. */
async function readMultipart(
  type: string,
  chunks: AsyncIterable<Uint8Array>,
  limits: RequestLimits,
): Promise<Iterable<[string, unknown]>> {
  const entries: [string, unknown][] = [];
  const files: { name: string; fileName: string; size: number; parts: Buffer[] }[] = [];
  // The parser's own limits would cut fields short in silence.
  const unlimited = { fieldSize: Infinity, fields: Infinity, files: Infinity, parts: Infinity };
  const parser = new Busboy({ headers: { 'content-type': type }, limits: unlimited });
  parser.on('field', (name, value) => entries.push([name, value]));
  parser.on('file', (name, stream, fileName) => {
    const most = limits.fileBytes(name);
    const file = { name, fileName, size: 0, parts: [] as Buffer[] };
    if (most !== undefined) files.push(file);
    stream.on('error', (error) => parser.destroy(error));
    stream.on('data', (part: Buffer) => {
      file.size += part.length;
      if (file.size <= (most ?? 0)) file.parts.push(part);
      else file.parts.length = 0;
    });
  });
  await pipeline(chunks, parser);
  for (const { name, fileName, size, parts } of files)
    entries.push([name, new IncomingFile(fileName, size, async () => Buffer.concat(parts))]);
  return entries.values();
}

/** Hono's request gives again a body that a middleware has read through it. */
async function keptByHono(request: unknown, type: string): Promise<unknown> {
  const reader = JSON_TYPE.test(type) ? 'json' : 'formData';
  try {
    return hasMethod(request, reader) ? await request[reader]() : INVALID_BODY;
  } catch {
    return INVALID_BODY;
  }
}

/** multer keeps the files apart from the other fields. */
function parsedBody({ body, file, files }: Record<string, unknown>): unknown {
  const uploads = [file ?? [], ...Object.values(Object(files))].flat().filter(isData);
  if (!isData(body) || uploads.length === 0) return body;
  const named = uploads.map((upload): [string, unknown] => [String(upload.fieldname), upload]);
  return [...flatEntries(body), ...named].values();
}

/** Nested data as names such as `lines[0][title]`, beside which a file's name can stand. */
function flatEntries(data: object, prefix = ''): [string, unknown][] {
  return Object.entries(data).flatMap(([key, value]): [string, unknown][] => {
    const name = prefix ? `${prefix}[${key}]` : key;
    const isNested = isData(value) || (Array.isArray(value) && value.some(isData));
    return isNested ? flatEntries(value, name) : [[name, value]];
  });
}
