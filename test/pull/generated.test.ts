import { it } from 'vitest';
import { generateDdl } from './support/generate-ddl.js';
import { databaseWith, expectRoundTrip, pull } from './support/pulled.js';

/** `PULL_RUNS=300` tries that many schemas. */
const RUNS = Number(process.env.PULL_RUNS ?? 4);
const SEEDS = Array.from({ length: RUNS }, (_, index) => index + 1);

it.each(SEEDS)(
  'pulls the generated schema %i, and creates the same tables from it',
  async (seed) => {
    await expectRoundTrip(await pull(await databaseWith(generateDdl(seed))));
  },
);
