import { dirname, join } from 'node:path';
import { warnOnce } from '../support/warn-once.js';
import { isBuildFolder } from './deployed.js';
import { isFile } from './paths.js';
import { readExactText } from './read-text.js';

/** Only with braces, so that a `$` in a password stays what it is. */
const REFERENCE = /\$\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

/** What the last `.env` put into the environment, so that the next project does not get it. */
const applied = new Map<string, string>();

/** Adds the variables of `<root>/.env` to `process.env`. Variables that are really set win. */
export async function loadEnvFile(root: string): Promise<void> {
  const folders = isBuildFolder(root) ? [root, dirname(root)] : [root];
  const path = folders.map((folder) => join(folder, '.env')).find(isFile);
  const text = path === undefined ? '' : readExactText(path);
  const variables = text === '' ? {} : (await import('dotenv')).parse(text);

  withdraw();
  for (const name of Object.keys(variables)) {
    const value = process.env[name] === undefined ? expand(name, variables, text) : undefined;
    if (value !== undefined) apply(name, value);
  }
}

/** Runs code that may read another file of variables. Those of `.env` then only fill the gaps. */
export async function aheadOfEnvFile<T>(load: () => Promise<T>): Promise<T> {
  const withdrawn = withdraw();
  try {
    return await load();
  } finally {
    for (const [name, value] of withdrawn) if (process.env[name] === undefined) apply(name, value);
  }
}

function apply(name: string, value: string): void {
  process.env[name] = value;
  applied.set(name, value);
}

function withdraw(): [name: string, value: string][] {
  const unchanged = [...applied].filter(([name, value]) => process.env[name] === value);
  for (const [name] of unchanged) delete process.env[name];
  applied.clear();
  return unchanged;
}

/** A variable's value with each `${OTHER}` filled in. Single quotes keep a value as it is. */
function expand(
  name: string,
  variables: Record<string, string>,
  text: string,
  outer: string[] = [],
): string | undefined {
  if (!Object.hasOwn(variables, name) || outer.includes(name)) return undefined;
  const isLiteral = new RegExp(`^\\s*(export\\s+)?${name}\\s*=\\s*'`, 'm').test(text);
  if (isLiteral) return variables[name];
  return variables[name]?.replace(REFERENCE, (reference, other: string, fallback?: string) => {
    const value = process.env[other] ?? expand(other, variables, text, [...outer, name]);
    const filled = fallback === undefined ? value : value || fallback;
    if (filled !== undefined) return filled;
    // The reference is not quoted: it may be part of a password.
    warnOnce(`${name} in .env refers with \${…} to a variable that is not set.`);
    return reference;
  });
}
