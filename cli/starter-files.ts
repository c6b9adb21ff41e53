export interface StarterFile {
  path: string;
  content: string;
  /** Files of the project's own that make this one unnecessary, or that it would override. */
  unless: string[];
}

const CONFIG = `import { DecoratorDriver, defineConfig, EntityManagerFactory } from 'typeorm-bundle';

export default defineConfig({
  dependencies: { factories: { 'doctrine.entity_manager.orm_default': EntityManagerFactory } },
  doctrine: {
    connection: { orm_default: { params: { url: process.env.DATABASE_URL } } },
    driver: { orm_default: { class: DecoratorDriver, paths: 'entities' } },
    migrations: { orm_default: { paths: 'migrations' } },
  },
});
`;

const ENTITY = `import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
export class Foo {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column({ length: 32 })
  name!: string;
}
`;

const compilerOptions = {
  target: 'ES2022',
  module: 'NodeNext',
  types: ['node'],
  strict: true,
  skipLibCheck: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  useDefineForClassFields: false,
  rootDir: '.',
  outDir: 'dist',
};

/** What `init` writes. */
export const STARTER_FILES: StarterFile[] = [
  {
    path: 'config/autoload/doctrine.global.ts',
    content: CONFIG,
    unless: ['config/autoload/doctrine.*', 'config/container.*'],
  },
  { path: 'entities/foo.ts', content: ENTITY, unless: ['entities/**/*.{ts,js,mjs}'] },
  { path: 'migrations/.gitkeep', content: '', unless: ['migrations/*'] },
  {
    path: 'tsconfig.json',
    content: `${JSON.stringify({ compilerOptions }, null, 2)}\n`,
    unless: [],
  },
];
