import { ownConfig } from './configs.js';

export interface StarterFile {
  path: string;
  content: string;
  /** Files of the project's own that make this one unnecessary, or that it would override. */
  unless?: string[];
}

const ENTITY = `import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
export class Foo {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column({ length: 32 })
  name!: string;
}
`;

const GITIGNORE = `node_modules/
/dist/
/data/
.env
**/config/autoload/local.*
**/config/autoload/*.local.*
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

export function configFile(path: string, content: string): StarterFile {
  const unless = ['{src/,}config/autoload/doctrine.*', 'config/container.*'];
  return { path, content, unless };
}

/** For a project with no entity yet. `base` is the folder that its build compiles. */
export function starterFiles(base: '' | 'src/'): StarterFile[] {
  const config = ownConfig({
    entityPaths: [`${base}entities`],
    migrationsPath: `${base}migrations`,
  });
  return [
    configFile(`${base}config/autoload/doctrine.global.ts`, config),
    {
      path: `${base}entities/foo.ts`,
      content: ENTITY,
      unless: [`${base}entities/**/*.{ts,js,mjs}`],
    },
    { path: `${base}migrations/.gitkeep`, content: '', unless: [`${base}migrations/*`] },
    { path: 'tsconfig.json', content: `${JSON.stringify({ compilerOptions }, null, 2)}\n` },
    { path: '.gitignore', content: GITIGNORE },
  ];
}
