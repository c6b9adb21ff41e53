import { createContainer } from 'typeorm-bundle';
import * as express from 'typeorm-bundle/express';
import * as fastify from 'typeorm-bundle/fastify';
import { defineForm } from 'typeorm-bundle/forms';
import * as hono from 'typeorm-bundle/http';
import { createMigrator } from 'typeorm-bundle/migrations';
import { planSchema } from 'typeorm-bundle/schema';
import { withRollback } from 'typeorm-bundle/testing';
import { expect, it } from 'vitest';
import { Note, openNotes } from '../core/support.js';

it.each(Object.entries({ express, fastify, hono }))(
  'refuses an unawaited manager and a misspelt option when %s is set up',
  async (_name, { transactionPerRequest }) => {
    const { em } = await openNotes({ platform: 'sqlite' });
    expect(() => transactionPerRequest(Promise.resolve(em) as never)).toThrow(
      'needs an EntityManager, not an instance of Promise',
    );
    expect(() => transactionPerRequest(em, { isolaton: 'SERIALIZABLE' } as never)).toThrow(
      /no option "isolaton".*isolation/,
    );
  },
);

it('says which of the container and the manager a function takes', async () => {
  const container = createContainer({}) as never;
  const { em } = await openNotes({ platform: 'sqlite' });
  await expect(planSchema(container)).rejects.toThrow(
    'needs an EntityManager, not an instance of Container',
  );
  await expect(withRollback(container, () => {})).rejects.toThrow('needs an EntityManager');
  await expect(defineForm(Note, { fields: { text: true } }).load(container, 1)).rejects.toThrow(
    'needs an EntityManager',
  );
  await expect(createMigrator(em as never)).rejects.toThrow('needs the container');
});
