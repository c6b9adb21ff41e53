import { writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { createFolder } from '../support/database.js';
import { ENTRY_POINTS } from '../support/entry-points.js';
import { CHECKOUT } from '../support/project.js';
import { ownFiles, printSurface, surfaceOf, usesOfAny, type ApiSurface } from './api-report.js';
import { compile, errorsIn } from './compiler.js';

const everything = compile(ENTRY_POINTS.map(({ types }) => types));

/** Compiled alone, so that what one entry point adds to another's interfaces shows in its own report. */
const surfaceAlone = (types: string) => surfaceOf(compile([types], everything), types);
const root = surfaceAlone(ENTRY_POINTS.find(({ name }) => name === 'root')!.types);

describe.each(ENTRY_POINTS)('$specifier', ({ specifier, name, types }) => {
  let surface: ApiSurface;

  beforeAll(() => {
    surface = surfaceAlone(types);
  });

  it('exports what its report says (accept a change with npm run api:update)', async () => {
    const heading = `// The public API of ${specifier}. Written by \`npm run api:update\`.\n\n`;
    const report = heading + printSurface(surface, name === 'root' ? undefined : root.declarations);
    await expect(report).toMatchFileSnapshot(join(CHECKOUT, `api/${name}.api.txt`));
  });

  it('has no `any` in its types', () => {
    expect(usesOfAny(surface)).toEqual([]);
  });
});

it('has declaration files that compile once internal members are stripped', () => {
  const errors = ownFiles(everything).flatMap((file) =>
    errorsIn(everything, file).map(
      ({ line, message }) => `${relative(CHECKOUT, file.fileName)}:${line}: ${message}`,
    ),
  );
  expect(errors).toEqual([]);
});

it('reports a type that is only referred to, and an `any` inside it', () => {
  const file = join(createFolder(), 'index.d.ts');
  writeFileSync(
    file,
    'interface Hidden { value: any }\ninterface Unused { value: any }\nexport declare function read(): Hidden[]; export {};',
  );
  const surface = surfaceAlone(file);
  expect(usesOfAny(surface)).toEqual(['interface Hidden { value: any }']);
  expect(printSurface(surface)).toMatch(
    /^export function read\(\): Hidden\[\];\n[^]*\ninterface Hidden \{\s+value: any;\n\}\n$/,
  );
});
