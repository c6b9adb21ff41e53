import { expect, it } from 'vitest';
import { createDatabase, PLATFORMS } from '../support/database.js';
import { doctrineConfig } from '../support/doctrine-config.js';
import { createProject } from '../support/project.js';

const EVENT = `import { Column, CreateDateColumn, Entity, PrimaryGeneratedColumn } from 'typeorm';
@Entity() export class Event {
  @PrimaryGeneratedColumn() id!: number;
  @Column('date') day!: string;
  @Column() startsAt!: Date;
  @CreateDateColumn() createdAt!: Date;
}`;

const SCRIPT = `import { loadContainer } from 'typeorm-bundle';
const container = await loadContainer();
const em = await container.get('doctrine.entity_manager.orm_default');
await em.dataSource.synchronize();
const seen = [];
for (const zone of ['Asia/Tokyo', 'America/Los_Angeles']) {
  process.env.TZ = zone;
  await em.insert('Event', { day: '2020-03-01', startsAt: new Date('2020-03-01T23:30:00Z') });
  for (const { day, startsAt, createdAt } of await em.find('Event'))
    seen.push([day, startsAt, Math.round(Math.abs(Date.now() - createdAt) / 3_600_000)]);
}
console.log(JSON.stringify(seen));
await container.dispose();`;

it.each(PLATFORMS)('reads dates and times alike in every time zone on %s', async (platform) => {
  const project = createProject({
    'config/autoload/global.ts': doctrineConfig(await createDatabase(platform)),
    'entities/event.ts': EVENT,
    'main.js': SCRIPT,
  });
  const { stdout, stderr } = await project.node('main.js');
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toEqual(Array(3).fill(['2020-03-01', '2020-03-01T23:30:00.000Z', 0]));
});
