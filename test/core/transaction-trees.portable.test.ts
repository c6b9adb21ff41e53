import { setImmediate as tick } from 'node:timers/promises';
import fc from 'fast-check';
import { afterCommit, transactional } from 'typeorm-bundle';
import { expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { Note, openNotes } from './support.js';

interface Step {
  kind: 'save' | 'insert' | 'read' | 'transaction';
  delay: number;
  fails?: boolean;
  parallel?: boolean;
  steps?: Step[];
}

const delay = fc.nat(3);
const { transaction } = fc.letrec<{ step: Step; transaction: Step }>((tie) => ({
  step: fc.oneof(
    { maxDepth: 3 },
    fc.record({ kind: fc.constantFrom('save', 'insert', 'read'), delay }),
    tie('transaction'),
  ),
  transaction: fc.record({
    kind: fc.constant('transaction'),
    delay,
    fails: fc.boolean(),
    parallel: fc.boolean(),
    steps: fc.array(tie('step'), { maxLength: 4 }),
  }),
}));

/** The paths of the writes that no failing transaction encloses. */
function survivors(step: Step, path: string): string[] {
  if (step.kind !== 'transaction') return step.kind === 'read' ? [] : [path];
  return step.fails
    ? []
    : step.steps!.flatMap((inner, index) => survivors(inner, `${path}.${index}`));
}

it.each(PLATFORMS)(
  'stores exactly the writes that no failed transaction encloses, however they interleave, on %s',
  async (platform) => {
    const { em, texts } = await openNotes({ platform, connection: { pool_size: 2 } });
    const stop = new Error('stop');
    let announced: string[] = [];

    async function run(step: Step, text: string): Promise<unknown> {
      for (let left = step.delay; left > 0; left--) await tick();
      if (step.kind === 'read') return em.count(Note);
      if (step.kind !== 'transaction')
        return em[step.kind as 'save'](Note, { text }).then(() =>
          afterCommit(em, () => announced.push(text)),
        );
      const work = async () => {
        const steps = step.steps!.map((inner, index) => () => run(inner, `${text}.${index}`));
        if (step.parallel) await Promise.all(steps.map((start) => start()));
        else for (const start of steps) await start();
        if (step.fails) throw stop;
      };
      // On MySQL 5.7, rolling back to a savepoint leaves gap locks, over which the trees can
      // deadlock.
      return transactional(em, work, { retries: 20 }).catch(
        (error) => error === stop || Promise.reject(error),
      );
    }

    const property = fc.asyncProperty(
      fc.array(transaction, { minLength: 3, maxLength: 3 }),
      async (trees) => {
        await em.deleteAll(Note);
        announced = [];
        await Promise.all(trees.map((tree, index) => run(tree, String(index))));
        const expected = trees.flatMap((tree, index) => survivors(tree, String(index))).sort();
        expect([(await texts()).sort(), announced.sort()]).toEqual([expected, expected]);
      },
    );
    await fc.assert(property, { seed: 20, numRuns: 30 });
  },
);
