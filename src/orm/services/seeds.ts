import { basename, extname } from 'node:path';
import type { EntityManager } from 'typeorm';
import type { SeederConstructor } from 'typeorm-extension';
import { findSourceFiles } from '../../config/find-files.js';
import { importModule } from '../../config/import-module.js';
import type { Container } from '../../container/container.js';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { suggest } from '../../support/suggest.js';
import { hasMethod } from '../../support/value-kind.js';
import { onPrimary } from '../ambient/routing.js';
import { loadExports } from '../mapping/load-exports.js';
import { configError } from '../settings/config-error.js';
import { loadSettings } from '../settings/load-settings.js';
import { executorFor, isFactory } from './seed-executor.js';

interface FoundSeeder {
  seeder: SeederConstructor;
  file: string;
}

/**
 * Runs the seeders of `doctrine.seeds.<key>` in the order of their file names, and gives the names
 * of those that ran.
 */
export async function runSeeds(
  container: Container,
  em: EntityManager,
  key: string,
  only?: string,
): Promise<string[]> {
  const section = `doctrine.seeds.${key}`;
  const settings = (await loadSettings(container)).seeds?.[key];
  if (!settings)
    throw configError(section, "is not configured. Add it, for example as { paths: 'seeds' }.");
  const { root } = container;
  const factoryFiles = [settings.factories ?? []]
    .flat()
    .flatMap((path) => findSourceFiles(path, root));
  const exported = await loadExports(factoryFiles, root);
  const factories = exported.map(({ value }) => value).filter(isFactory);

  const found: FoundSeeder[] = [];
  for (const path of [settings.paths].flat())
    found.push(...(await findSeeders(path, root, section)));
  const Executor = executorFor([...factoryFiles, ...found.map(({ file }) => file)]);
  const ran: string[] = [];
  for (const seeder of new Set(choose(found, only))) {
    // Without a list of factories, even an empty one, the executor would search its default folders.
    const run = (): Promise<unknown[]> =>
      new Executor(em.dataSource, { root }).execute({ seeds: [seeder], factories });
    const executed = await onPrimary(em, run).catch((cause: unknown) => {
      throw new BundleError('SEED_FAILED', `${seeder.name} failed: ${messageOf(cause)}`, { cause });
    });
    if (executed.length > 0) ran.push(seeder.name);
  }
  return ran;
}

async function findSeeders(path: string, root: string, section: string): Promise<FoundSeeder[]> {
  const found: FoundSeeder[] = [];
  for (const file of findSourceFiles(path, root)) {
    const seeders = Object.values(await importModule(file, root)).filter(
      (value) => typeof value === 'function' && hasMethod(value.prototype, 'run'),
    );
    found.push(...seeders.map((seeder) => ({ seeder: seeder as SeederConstructor, file })));
  }
  if (found.length === 0)
    throw configError(
      `${section}.paths`,
      `names "${path}", where no file exports a class with a run(dataSource) method.`,
    );
  return found;
}

function choose(found: FoundSeeder[], only: string | undefined): SeederConstructor[] {
  const stem = only?.replace(/\.[cm]?[jt]s$/, '');
  const chosen = found.filter(
    ({ seeder, file }) =>
      only === undefined || only === seeder.name || stem === basename(file, extname(file)),
  );
  if (only === undefined || chosen.length > 0) return chosen.map(({ seeder }) => seeder);
  throw new BundleError(
    'SEED_NOT_FOUND',
    `There is no seeder "${only}".${suggest(
      only,
      found.map(({ seeder }) => seeder.name),
    )}`,
  );
}
