// The package is built both as ES modules and as CommonJS, and users bundle it. Only a CommonJS
// file can say these things in a way that holds in all three.
/* eslint-disable @typescript-eslint/no-require-imports */

/** The folder of the package's built sources, or undefined inside someone's bundle. */
function ownFolder(): string | undefined {
  const suffix = /[/\\]support[/\\]commonjs\.cjs$/;
  const isOwnFile = typeof __filename === 'string' && suffix.test(__filename);
  return isOwnFile ? __filename.replace(suffix, '') : undefined;
}

/** Node's own `import()`. Anywhere else, the CommonJS build turns it into `require()`. */
function importNatively(url: string): Promise<unknown> {
  return import(url);
}

/**
 * A package that is loaded on first use, and at once. Bundlers follow only a literal name, and
 * pass over a package that is not installed only inside `try`.
 */
function requireLazily(
  name: 'mysql2' | 'pg' | 'better-sqlite3' | 'lru-cache' | 'tinyglobby',
  onFailure?: (error: unknown) => never,
): unknown {
  try {
    if (name === 'mysql2') return require('mysql2');
    if (name === 'pg') return require('pg');
    if (name === 'better-sqlite3') return require('better-sqlite3');
    if (name === 'tinyglobby') return require('tinyglobby');
    return require('lru-cache');
  } catch (error) {
    if (onFailure) onFailure(error);
    throw error;
  }
}

export { importNatively, ownFolder, requireLazily };
