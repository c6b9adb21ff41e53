import type { DataSource, EntityManager } from 'typeorm';
import { Foo } from '../../entities/foo.js';
import { sampleAds, type SampleTable } from '../sample-ads.js';

const ROWS_PER_INSERT = 500;

/**
 * Fills empty tables only, so a restart neither repeats the samples nor undoes what a user changed
 * or deleted.
 */
export default class SampleSeeder {
  async run({ manager }: DataSource): Promise<void> {
    await fillIfEmpty(manager, [{ target: Foo, rows: [{ id: 1, name: 'Testing' }] }]);
    await fillIfEmpty(manager, sampleAds());
  }
}

async function fillIfEmpty(manager: EntityManager, tables: SampleTable[]): Promise<void> {
  await manager.transaction(async (em) => {
    for (const { target } of tables) if (await em.exists(target)) return;
    for (const { target, rows } of tables) {
      for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
        const batch = rows.slice(start, start + ROWS_PER_INSERT);
        // The rows have fixed keys, so of two servers that start at once the second adds nothing.
        await em
          .createQueryBuilder()
          .insert()
          .into(target)
          .values(batch)
          .orIgnore()
          .updateEntity(false)
          .execute();
      }
    }
  });
}
