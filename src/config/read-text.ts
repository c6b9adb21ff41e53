import { readFileSync } from 'node:fs';
import { BundleError } from '../support/bundle-error.js';

/** Reads UTF-8 or UTF-16, with or without a byte order mark, as programs on Windows save it. */
export function readText(path: string): string {
  const bytes = readFileSync(path);
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

/** The same, but refuses a file in a legacy code page, whose accented letters would be misread. */
export function readExactText(path: string): string {
  const bytes = readFileSync(path);
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    const lines = readText(path).split('\n');
    const line = lines.findIndex((text) => text.includes('\uFFFD')) + 1;
    throw new BundleError(
      'FILE_NOT_LOADED',
      `${path} is not UTF-8: line ${line} has a character in another encoding. ` +
        'Save the file as UTF-8.',
    );
  }
}

function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}
