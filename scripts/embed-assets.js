// Puts the files of assets/ into a module, so that they travel with a user's bundle.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');
const read = (name) => readFileSync(join(root, 'assets', name), 'utf8');
const names = readdirSync(join(root, 'assets'));
const assets = Object.fromEntries(names.map((name) => [name, read(name)]));

writeFileSync(
  join(root, 'dist/src/support/assets.js'),
  `export const ASSETS = ${JSON.stringify(assets)};\n`,
);
