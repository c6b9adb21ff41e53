import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { DecoratorDriver, loadContainer } from 'typeorm-bundle';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { FOO } from '../core/support.js';
import { doctrineConfig } from '../support/doctrine-config.js';
import { createProject, type Files } from '../support/project.js';
import { emitWithTsc } from './tsc.js';

function watchWarnings(): () => string {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  onTestFinished(() => printed.mockRestore());
  return () => printed.mock.calls.join('\n');
}

async function entityNames(files: Files): Promise<string[]> {
  const { root } = createProject(files);
  const entities = await new DecoratorDriver({ root, paths: 'entities' }).loadEntities();
  return entities.map((entity: any) => entity.name ?? entity.options.name);
}

const named = (name: string) => FOO.replace('Foo', name);
const configOf = async (files: Files) =>
  (await loadContainer({ root: createProject(files).root })).config;

describe('a folder of entities', () => {
  it('gives its EntitySchemas too, and passes over tests', async () => {
    const failing = "throw new Error('A test was loaded.');";
    const names = await entityNames({
      'entities/a.ts': named('Decorated'),
      'entities/b.ts': `import { EntitySchema } from 'typeorm';
        export default new EntitySchema({ name: 'Schema', columns: {} });`,
      'entities/__tests__/helper.ts': failing,
      'entities/a.e2e-spec.ts': failing,
    });
    expect(names).toEqual(['Decorated', 'Schema']);
  });

  it('runs in the order of its files, however long each takes', async () => {
    const file = (name: string, wait: number) =>
      `await new Promise((go) => setTimeout(go, ${wait}));
      (globalThis as any).ran.push('${name}'); ${named(name)}`;
    const ran: string[] = [];
    vi.stubGlobal('ran', ran);
    onTestFinished(() => void vi.unstubAllGlobals());
    await entityNames({ 'entities/a.ts': file('Slow', 200), 'entities/b.ts': file('Quick', 0) });
    expect(ran).toEqual(['Slow', 'Quick']);
  });

  it('has both files named that map one table', async () => {
    const warnings = watchWarnings();
    await entityNames({ 'entities/a.ts': named('Copied'), 'entities/a copy.ts': named('Copied') });
    expect(warnings()).toMatch(
      /entities.a copy\.ts and Copied in entities.a\.ts map the same table/,
    );
  });

  it('is said to be loaded twice when the application has its own copy', async () => {
    @Entity()
    class Doubled {
      @PrimaryGeneratedColumn() id!: number;
      @Column({ length: 32 }) name!: string;
    }
    const warnings = watchWarnings();
    await entityNames({ 'entities/doubled.ts': named(Doubled.name) });
    expect(warnings()).toContain('The entity Doubled is loaded twice');
  });
});

describe('a project', () => {
  it('has every config file read or named', async () => {
    const warnings = watchWarnings();
    const config = await configOf({
      'config/autoload/db.local.cjs': "module.exports = { read: require('./shared.cjs') };",
      'config/autoload/shared.cjs': 'module.exports = true;',
      'config/autoload/mail.ts': 'export default {};',
      'config/autoload/db.local.yaml': '',
    });
    expect(config.read).toBe(true);
    expect(warnings().match(/\S+ is not read/g)).toEqual([
      'config/autoload/db.local.yaml is not read',
      'config/autoload/mail.ts is not read',
    ]);
  });

  it('has the references in its .env filled in, and every other $ kept', async () => {
    const names = ['JOINED', 'PASSWORD', 'QUOTED', 'FALLBACK'].map(
      (name) => `process.env.BUNDLE_${name}`,
    );
    const config = await configOf({
      '.env': [
        'BUNDLE_JOINED=port:${BUNDLE_PORT}/app',
        'BUNDLE_PORT=3307',
        'BUNDLE_PASSWORD=pa$$word$BUNDLE_PORT',
        "BUNDLE_QUOTED='${BUNDLE_PORT}'",
        'BUNDLE_FALLBACK=${BUNDLE_UNSET:-other}',
      ].join('\n'),
      'config/autoload/global.js': `export default { values: [${names.join()}] };`,
    });
    expect(config.values).toEqual([
      'port:3307/app',
      'pa$$word$BUNDLE_PORT',
      '${BUNDLE_PORT}',
      'other',
    ]);
  });

  it('has one class for each entity when it runs from dist/, with or without sources', async () => {
    const compilerOptions = {
      target: 'ES2022',
      module: 'NodeNext',
      outDir: 'dist',
      noCheck: true,
      noResolve: true,
      noLib: true,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
    };
    const project = createProject({
      'tsconfig.json': JSON.stringify({ compilerOptions }),
      '.env': 'DEPLOYED_URL=sqlite::memory:',
      'config/autoload/global.ts': doctrineConfig('URL').replace(
        '"URL"',
        'process.env.DEPLOYED_URL',
      ),
      'entities/foo.ts': FOO,
      'main.ts': `import { loadContainer } from 'typeorm-bundle';
        import { Foo } from './entities/foo.js';
        const container = await loadContainer();
        const em = await container.get('doctrine.entity_manager.orm_default');
        console.log(em.create('Foo') instanceof Foo);
        await container.dispose();`,
    });
    emitWithTsc(project.root);
    const succeeded = { code: 0, stdout: 'true\n', stderr: '' };
    expect(await project.node('dist/main.js')).toEqual(succeeded);

    for (const source of ['config', 'entities', 'main.ts', 'tsconfig.json'])
      rmSync(join(project.root, source), { recursive: true });
    expect(await project.node('dist/main.js')).toEqual(succeeded);
    expect((await project.run('info', '--root', 'dist')).stdout).toMatch(/Foo +foo/);
  });
});
