import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readExactText } from './read-text.js';

/** What the last `.env` put into the environment, so that the next project does not get it. */
const applied = new Map<string, string>();

/** Adds the variables of `<root>/.env` to `process.env`. Variables that are really set win. */
export async function loadEnvFile(root: string): Promise<void> {
  const path = join(root, '.env');
  const hasFile = existsSync(path) && statSync(path).isFile();
  const variables = hasFile ? (await import('dotenv')).parse(readExactText(path)) : {};

  for (const [name, value] of applied) {
    if (process.env[name] === value) delete process.env[name];
  }
  applied.clear();
  for (const [name, value] of Object.entries(variables)) {
    if (process.env[name] !== undefined) continue;
    process.env[name] = value;
    applied.set(name, value);
  }
}
