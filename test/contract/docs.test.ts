import { existsSync, mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { describe, expect, it } from 'vitest';
import { ENTRY_POINTS } from '../support/entry-points.js';
import { CHECKOUT } from '../support/project.js';
import { compile, errorsIn, exportsOf } from './compiler.js';
import { samplesOf, type Supplies } from './samples.js';

const PAGES = globSync(['README.md', 'docs/**/*.md'], { cwd: CHECKOUT }).sort();
// Inside the checkout, where the package can be imported by its name.
const WORK = join(CHECKOUT, '.cache/samples');

const TYPEORM = {
  specifier: 'typeorm',
  types: realpathSync(join(CHECKOUT, 'node_modules/typeorm/index.d.ts')),
};
const libraries = [TYPEORM, ...ENTRY_POINTS].filter(({ types }) => existsSync(types));
const base = compile(libraries.map(({ types }) => types));
const EVERYWHERE: Supplies = new Map([
  ...libraries.flatMap(({ specifier, types }) =>
    exportsOf(base, types).map(
      ({ name }) => [name, `import { ${name} } from '${specifier}';`] as const,
    ),
  ),
  ['em', "declare const em: import('typeorm').EntityManager;"],
  ['container', "declare const container: import('typeorm-bundle').Container;"],
]);
EVERYWHERE.delete('default');

function sampleErrors(page: string, markdown: string): string[] {
  const folder = join(WORK, page);
  const samples = samplesOf(markdown, EVERYWHERE).map((sample) => ({
    ...sample,
    file: join(folder, sample.path),
  }));
  rmSync(folder, { recursive: true, force: true });
  for (const { file, code } of samples) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, code);
  }
  const program = compile(
    samples.map(({ file }) => file),
    base,
  );
  return samples.flatMap((sample) =>
    errorsIn(program, program.getSourceFile(sample.file)!).map(
      ({ line, message }) => `${page}:${sample.line + line - 1}: ${message}`,
    ),
  );
}

const read = (page: string) => readFileSync(join(CHECKOUT, page), 'utf8');
const withoutCode = (markdown: string) => markdown.replace(/^[ \t]*```[^]*?^[ \t]*```/gm, '');

function anchorsOf(page: string): string[] {
  const headings = [...withoutCode(read(page)).matchAll(/^#+ (.*)/gm)];
  return headings.map(([, title]) =>
    title!
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function brokenLinks(page: string, markdown: string): string[] {
  const links = withoutCode(markdown)
    .replace(/`[^`\n]*`/g, '')
    .matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g);
  return [...links].flatMap(([link, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    const works =
      existsSync(join(CHECKOUT, target)) && (!anchor || anchorsOf(target).includes(anchor));
    return works ? [] : link.slice(2, -1);
  });
}

describe.each(PAGES)('%s', (page) => {
  it('has samples that compile', () => expect(sampleErrors(page, read(page))).toEqual([]));
  it('has links that lead somewhere', () => expect(brokenLinks(page, read(page))).toEqual([]));
});

describe('the check itself', () => {
  const block = (...lines: string[]) => ['```ts', ...lines, '```\n'].join('\n');

  it('carries names and their types from block to block, and reports the line of a mistake', () => {
    const markdown = `<!-- ts\ndeclare const id: number;\n-->\n${block('const { length } = [id];')}${block('em.clear;', 'length.trim();')}`;
    expect(sampleErrors('carried', markdown)).toEqual([
      "carried:9: Property 'trim' does not exist on type 'number'.",
    ]);
  });

  it('makes a whole file import what it uses', () => {
    expect(sampleErrors('whole', block('// config/app.ts', 'defineConfig({});'))).toEqual([
      "whole:3: Cannot find name 'defineConfig'.",
    ]);
  });

  it('finds a link to a missing page or heading', () => {
    const markdown = '[a](../LICENSE) [b](nowhere.md) [c](#nowhere) [d](#testing)';
    expect(brokenLinks('docs/testing.md', markdown)).toEqual(['nowhere.md', '#nowhere']);
  });
});
