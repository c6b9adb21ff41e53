import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findFiles } from '../../src/config/find-files.js';
import { readText } from '../../src/config/read-text.js';
import type { CommandContext } from '../command.js';
import { STARTER_FILES } from '../starter-files.js';

const NEXT_STEPS = `
Next:
  1. Put DATABASE_URL=mysql://user:password@127.0.0.1:3306/app in .env (npm install mysql2).
     For SQLite, put DATABASE_URL=sqlite:data/app.sqlite (npm install better-sqlite3).
  2. npx typeorm-bundle database:create
  3. npx typeorm-bundle migrations:diff CreateFoo
  4. npx typeorm-bundle migrate`;

export async function run({ root, output }: CommandContext): Promise<void> {
  const written: string[] = [];
  const kept: string[] = [];
  for (const { path, content, unless } of STARTER_FILES) {
    const file = join(root, path);
    const exists =
      existsSync(file) || unless.some((pattern) => findFiles(pattern, root).length > 0);
    (exists ? kept : written).push(path);
    output.line(exists ? `Skipped ${path}: the project has its own.` : `Wrote   ${path}`);
    if (exists) continue;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content, { flag: 'wx' });
  }
  if (!/emitDecoratorMetadata|"extends"/.test(readText(join(root, 'tsconfig.json')))) {
    output.note(
      'To compile entities with tsc, turn on "experimentalDecorators" and "emitDecoratorMetadata" in tsconfig.json.',
    );
  }
  output.line(NEXT_STEPS);
  output.data({ written, kept });
}
