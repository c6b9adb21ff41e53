import { join } from 'node:path';
import { expect, it } from 'vitest';
import { CHECKOUT } from '../support/project.js';
import { attempt } from './commands.js';
import { TARBALL } from './consumer.js';

it.each([
  ['publint', ['run', TARBALL, '--strict']],
  ['attw', [TARBALL, '--no-definitely-typed']],
])('%s finds no fault in the tarball', async (linter, args) => {
  const { code, stdout, stderr } = await attempt(
    { cwd: CHECKOUT },
    join(CHECKOUT, 'node_modules/.bin', linter),
    ...args,
  );
  expect(code, stdout + stderr).toBe(0);
});
