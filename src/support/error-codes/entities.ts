import type { ErrorArea } from './area.js';

export const entities = {
  title: 'Entities, pages and seeds',
  codes: {
    ENTITY_NOT_FOUND: {
      cause: 'The manager maps no entity of that name.',
      remedy: 'Run `typeorm-bundle info` to list the entities.',
    },
    MAPPING_INVALID: {
      cause: 'TypeORM could not build its metadata from the entities.',
      remedy: 'Correct the entity that the message names, or add a missing one to the driver.',
    },
    NO_ENTITIES: {
      cause: 'The manager maps no entities at all.',
      remedy: 'Check the paths and entities under `doctrine.driver`.',
    },
    PAGE_SIZE_INVALID: {
      cause: '`paginate()` was given a page size that is not a whole number from 1 up.',
      remedy: 'Correct `perPage`.',
    },
    SEED_FAILED: {
      cause: 'A seeder threw.',
      remedy: 'Read `cause` for what it threw.',
    },
    SEED_NOT_FOUND: {
      cause: 'No seeder has that name.',
      remedy: "Use the name of the seeder's class.",
    },
  },
} satisfies ErrorArea;
