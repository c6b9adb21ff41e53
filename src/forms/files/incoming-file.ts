import { isBlank, WRONG_TYPE } from '../codecs/codec.js';
import { Problem } from '../messages.js';

/** A file as it was submitted. Nothing that it says about itself has been checked. */
export class IncomingFile {
  readonly name: string;

  constructor(
    name: unknown,
    readonly size: number,
    readonly read: () => Promise<Buffer>,
  ) {
    this.name = typeof name === 'string' ? harmlessName(name) : '';
  }

  static of(name: unknown, bytes: Uint8Array): IncomingFile {
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    return new IncomingFile(name, bytes.length, async () => buffer);
  }
}

/**
 * What was submitted for a file input: a file, an empty text for none, or null to remove the one
 * there is. Text is never taken for a key or a path.
 */
export function fileIn(input: unknown): IncomingFile | Problem | '' | null | undefined {
  if (input === undefined || input === null) return input;
  if (Array.isArray(input)) return input.length > 1 ? WRONG_TYPE : fileIn(input[0]);
  const file = toFile(input);
  if (!file) return isBlank(input) ? '' : new Problem('invalid_file');
  // A browser sends a file input that was left alone as a file with neither name nor content.
  return file.size === 0 && file.name === '' ? '' : file;
}

function toFile(input: unknown): IncomingFile | undefined {
  if (input instanceof IncomingFile) return input;
  if (input instanceof Uint8Array) return IncomingFile.of('', input);
  if (input instanceof Blob) {
    const read = async () => Buffer.from(await input.arrayBuffer());
    return new IncomingFile(Reflect.get(input, 'name'), input.size, read);
  }
  // From multer's memory storage.
  const { buffer, originalname } = Object(input) as Record<string, unknown>;
  return buffer instanceof Uint8Array ? IncomingFile.of(originalname, buffer) : undefined;
}

function harmlessName(name: string): string {
  const last = name.slice(Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\')) + 1);
  const plain = last.slice(-200).replace(/[\p{C}<>&"'`:|?*]/gu, '_');
  return plain.replace(/^[.\s]+/, '').trim();
}
