import { join } from 'node:path';
import { pullSchema } from 'typeorm-bundle/schema';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { openManager } from '../support/manager.js';
import { CHECKOUT, createProject } from '../support/project.js';
import { generateDdl } from './support/generate-ddl.js';
import { databaseWith } from './support/pulled.js';
import { ODD_NAMES, SHOP, TYPES } from './support/schemas.js';

const OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  // As Node itself resolves the package for require().
  customConditions: ['module-sync'],
  lib: ['lib.es2022.d.ts'],
  types: ['node'],
  typeRoots: [join(CHECKOUT, 'node_modules/@types')],
  strict: true,
  noUnusedLocals: true,
  isolatedModules: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  skipLibCheck: true,
  noEmit: true,
};

const GENERATED = Array.from({ length: Number(process.env.PULL_RUNS ?? 1) }, (_, index) =>
  generateDdl(index + 1),
);

it('pulls entities that compile under strict, as ES modules and as CommonJS', async () => {
  const project = createProject({ 'commonjs/package.json': '{}' });
  const paths: string[] = [];
  for (const [number, sql] of [SHOP, ODD_NAMES, TYPES, ...GENERATED].entries()) {
    const { em, container } = await openManager({ entities: [], url: await databaseWith(sql) });
    const { files } = await pullSchema(em);
    await container.dispose();
    for (const folder of [`esm/${number}`, `commonjs/${number}`]) {
      project.write(Object.fromEntries(files.map(({ path, text }) => [join(folder, path), text])));
      paths.push(...files.map(({ path }) => join(project.root, folder, path)));
    }
  }
  const diagnostics = ts.getPreEmitDiagnostics(ts.createProgram(paths, OPTIONS));
  const problems = diagnostics.map(
    ({ file, messageText }) =>
      `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
  );
  expect(paths.length).toBeGreaterThan(40);
  expect(problems).toEqual([]);
});
