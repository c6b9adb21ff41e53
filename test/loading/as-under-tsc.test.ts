// Each program prints what it sees. It must print the same through our loader as after tsc.
import { describe, expect, it } from 'vitest';
import { createProject, type Files } from '../support/project.js';
import { compileWithTsc } from './tsc.js';

const RECORDER = `
  export const seen: Record<string, unknown> = {};
  const metadata = (key: string, type: any) => (target: any, property: string) => {
    if (key === 'design:type') seen[target.constructor.name + '.' + property] = type?.name;
  };
  export function Column(options?: object): PropertyDecorator {
    Object.assign(Reflect, { metadata });
    return (target, property) => {
      if (options) seen[target.constructor.name + '.' + String(property) + '()'] = options;
    };
  }
  export const print = () => (globalThis as any).console.log(JSON.stringify(seen));`;

const DECLARATIONS = `
  export type Size = 'a' | 'b';
  export type Again = (Size) | 'c';
  export type Stars = 1 | 2 | -3;
  export type Flag = true | false;
  export type Mixed = 'a' | 1;
  export type Big = bigint;
  export type Code = \`x-\${number}\`;
  export type Branded<T> = T & { brand: true };
  export type Id = Branded<string>;
  export type Maybe = Size | null;
  export type List = string[];
  export type Generic = ReadonlyArray<Size>;
  export type Pair = [number, number];
  export type Callback = () => void;
  export type Moment = Date;
  export type Shape = { a: 1 };
  export type Fewer = Exclude<Size, 'a'>;
  export interface Row { count: number; size: Size }
  export type Field = Row['count'];
  export type Key = keyof Row;
  export const SIZES = ['s', 'm'] as const;
  export type Listed = (typeof SIZES)[number];
  export const Colour = { red: 1, green: 2 } as const;
  export type Colour = (typeof Colour)[keyof typeof Colour];
  export enum Kind { Draft = 'draft' }
  export enum Rank { Low, High = 1 << 2 }
  export enum Both { A = 'a', B = 2 }
  export const enum Inlined { A = 'a' }
  export type OfEnum = Kind;
  export namespace Shop { export type Unit = 'kg' | 'g' }
  export class Money {}`;

const TYPES = [
  ...'Size Again Stars Flag Mixed Big Code Id Maybe List Generic Pair Callback Moment'.split(' '),
  ...'Shape Fewer Row Field Key Listed Colour Kind Rank Both Inlined OfEnum Money'.split(' '),
  'Shop.Unit',
  'Kind.Draft',
  'Branded<string>',
];
const NAMES = [...new Set(TYPES.map((type) => type.replace(/\W.*/, '')))].join(', ');

function entity(name: string, prefix = ''): string {
  const properties = TYPES.map((type) => `@Column() '${type}'!: ${prefix}${type};`);
  const unions = [`${prefix}Size | null`, `${prefix}Size | 'z'`, `${prefix}Size | number`];
  const more = unions.map((type, index) => `@Column() union${index}!: ${type};`);
  return `import { Column } from './recorder.js';
    export class ${name} { ${[...properties, ...more].join('\n')} }`;
}

const TYPE_FILES = {
  'types.ts': DECLARATIONS,
  'index.ts':
    "export * from './types.js'; export { Size as Renamed, Row as Line } from './types.js';",
  'same-file.ts': DECLARATIONS + entity('SameFile'),
  'imported.ts': `import { ${NAMES} } from './index.js'; ${entity('Imported')}`,
  'namespaced.ts': `import * as all from './types.js'; ${entity('Namespaced', 'all.')}`,
  'node.d.ts': "declare module 'node:crypto' { type UUID = `${string}-${string}` }",
  'node_modules/units/package.json': '{ "main": "lib.js", "types": "types/lib.d.ts" }',
  'node_modules/units/lib.js': '',
  'node_modules/units/types/lib.d.ts': "export type Currency = 'EUR' | 'USD';",
  'main.ts': `
    import { Column, print } from './recorder.js';
    import './same-file.js';
    import './imported.js';
    import './namespaced.js';
    import type { Stars } from './types.js';
    import { Renamed, Line } from './index.js';
    import { Currency } from 'units';
    import type { UUID } from 'node:crypto';
    class Others {
      @Column() uuid!: UUID;
      @Column() stars!: Stars;
      @Column() renamed!: Renamed;
      @Column() line!: Line;
      @Column() currency!: Currency;
    }
    print();`,
};

const COMMONJS_FILES = {
  'limits.json': '{ "code": 7 }',
  'legacy.js': "module.exports = Object.fromEntries([['LENGTH', 12]]);",
  'node_modules/deep/package.json': '{}',
  'node_modules/deep/util/strings.js': "exports.snake = () => 'a_b';",
  'node_modules/deep/util/strings.d.ts': 'export function snake(): string;',
  'order.ts': 'export const order: string[] = [];',
  'late.ts': "import { order } from './order'; order.push('late');",
  'assigned.ts': 'export = { n: 3 };',
  'counter.ts': 'export let count = 0; export const increase = () => count++;',
  'models/index.ts': "export * from './author'; export * from './book';",
  'models/author.ts': `import { Column } from '../recorder';
    import { Book } from '.';
    export class Author { @Column({ book: typeof Book, later: () => Book }) name!: string }`,
  'models/book.ts': `import { Column } from '../recorder';
    import { Author } from '.';
    export class Book { @Column({ author: Author?.name }) title!: string }`,
  'base.ts': `import { Column } from './recorder';
    import { Extra } from './child';
    export class Base { @Column() extra!: Extra }`,
  'child.ts': `import { Base } from './base';
    export interface Extra {}
    export class Child extends Base {}`,
  'main.ts': `
    import { print, seen } from './recorder';
    import { order } from './order';
    order.push('between');
    import './late';
    import './base';
    import './models/author';
    import * as models from './models';
    import * as limits from './limits.json';
    import wholeLimits, { code } from './limits.json';
    import * as legacy from './legacy';
    import { snake } from 'deep/util/strings';
    import { count, increase } from './counter';
    import assigned = require('./assigned');
    declare const require: any, module: any;
    increase();
    Object.assign(seen, {
      order, count, code, assigned, wholeLimits, limit: limits.code, snake: snake(),
      length: (legacy as any).LENGTH, models: [models.Author.name, models.Book.name],
      isMain: require.main === module,
    });
    print();`,
};

async function bothOutputs(type: string, files: Files) {
  const compilerOptions = {
    target: 'ES2022',
    module: 'NodeNext',
    lib: ['ES2022'],
    strict: false,
    skipLibCheck: true,
    allowJs: true,
    resolveJsonModule: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    outDir: 'dist',
  };
  const project = createProject({
    ...files,
    'recorder.ts': RECORDER,
    'package.json': JSON.stringify({ type }),
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  });
  const ours = await project.run('run', 'main.ts');
  expect(compileWithTsc(project.root)).toEqual([]);
  const theirs = await project.node('dist/main.js');
  expect([ours.stderr, theirs.stderr]).toEqual(['', '']);
  return { ours: JSON.parse(ours.stdout), theirs: JSON.parse(theirs.stdout) };
}

describe('beside the output of tsc', () => {
  it.each(['module', 'commonjs'])(
    'aliases and enums have the same metadata in %s',
    async (type) => {
      const { ours, theirs } = await bothOutputs(type, TYPE_FILES);
      expect(theirs).toMatchObject({ 'Imported.Size': 'String', 'Others.currency': 'String' });
      expect(ours).toEqual(theirs);
    },
  );

  it('CommonJS has the same imports, cycles and order', async () => {
    const { ours, theirs } = await bothOutputs('commonjs', COMMONJS_FILES);
    expect(theirs).toMatchObject({ limit: 7, length: 12, order: ['between', 'late'] });
    expect(ours).toEqual(theirs);
  });
});
