import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readText } from '../read-text.js';

/** Marks our `require` hook, to tell it from that of ts-node or another tool. */
export const OWN_HOOK = Symbol.for('typeorm-bundle.require-hook');

const byFolder = new Map<string, boolean>();

export function isTypeScript(file: string): boolean {
  return /\.[cm]?ts$/.test(file);
}

/** Whether Node takes the file, once compiled, for CommonJS: by its extension, or its package. */
export function isCommonJs(file: string): boolean {
  if (/\.[cm][jt]s$/.test(file)) return /\.c[jt]s$/.test(file);
  return !isModulePackage(dirname(file));
}

function isModulePackage(folder: string): boolean {
  const answer = byFolder.get(folder) ?? readPackageType(folder);
  byFolder.set(folder, answer);
  return answer;
}

function readPackageType(folder: string): boolean {
  const manifest = join(folder, 'package.json');
  if (existsSync(manifest)) return /"type"\s*:\s*"module"/.test(readText(manifest));
  return folder !== dirname(folder) && isModulePackage(dirname(folder));
}
